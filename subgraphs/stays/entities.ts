import type { AnyTable } from "#kernel";
import { Debts } from "./debts/debt.entity";
import { Charges, Folios, Payments } from "./folios/folio.entity";
import { RoomHolds } from "./holds/hold.entity";
import { Tasks } from "./housekeeping/task.entity";
import { NightAudits } from "./night-audit/night-audit.entity";
import { Channels } from "./offers/offer.entity";
import { MenuItems, Outlets, OutletTables, PosOrders } from "./pos/pos.entity";
import { Properties } from "./properties/property.entity";
import { Rates, SellLimits } from "./rates/day-setting.entity";
import { RatePlans } from "./rates/rate.entity";
import { Nights, Reservations } from "./reservations/reservation.entity";
import { Reviews } from "./reviews/review.entity";
import { Conflicts } from "./rooms/conflict.entity";
import { Outages } from "./rooms/outage.entity";
import { Rooms, RoomTypes } from "./rooms/room.entity";

export const entities: readonly AnyTable[] = [
  Channels,
  Charges,
  Conflicts,
  Debts,
  Folios,
  MenuItems,
  NightAudits,
  Nights,
  Outages,
  OutletTables,
  Outlets,
  Payments,
  PosOrders,
  Properties,
  RatePlans,
  Rates,
  Reservations,
  Reviews,
  RoomHolds,
  RoomTypes,
  Rooms,
  SellLimits,
  Tasks,
];
