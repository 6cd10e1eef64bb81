import type { AnyTable } from "#kernel";
import { AdmissionHolds, GeneralAdmissions, Tiers } from "./admission/admission.entity";
import { PlaceStripes } from "./admission/place-stripe.entity";
import { Days } from "./days/day.entity";
import { Events } from "./events/event.entity";
import { Holds, SeatClaims } from "./holds/hold.entity";
import { Invitations } from "./hosting/invitation.entity";
import { SeatPlans } from "./seat-plans/seat-plan.entity";
import { Seats } from "./seats/seat.entity";
import { Sessions } from "./sessions/session.entity";
import { Tickets } from "./tickets/ticket.entity";

export const entities: readonly AnyTable[] = [
  AdmissionHolds,
  Days,
  Events,
  GeneralAdmissions,
  Holds,
  Invitations,
  PlaceStripes,
  SeatClaims,
  SeatPlans,
  Seats,
  Sessions,
  Tickets,
  Tiers,
];
