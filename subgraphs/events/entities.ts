import type { Module } from "#kernel";
import { AdmissionHolds, GeneralAdmissions, Tiers } from "./admission/admission.entity";
import { Days } from "./days/day.entity";
import { Events } from "./events/event.entity";
import { Holds, SeatClaims } from "./holds/hold.entity";
import { Seats } from "./seats/seat.entity";
import { Sessions } from "./sessions/session.entity";
import { Tickets } from "./tickets/ticket.entity";

export const entities: Module["entities"] = [
  GeneralAdmissions,
  Tiers,
  AdmissionHolds,
  Days,
  Events,
  Holds,
  SeatClaims,
  Seats,
  Sessions,
  Tickets,
];
