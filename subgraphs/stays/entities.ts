import type { Module } from "#kernel";
import { Debts } from "./debts/debt.entity";
import { Charges, Folios, Payments } from "./folios/folio.entity";
import { RoomHolds } from "./holds/hold.entity";
import { Tasks } from "./housekeeping/task.entity";
import { Accounts } from "./ledger/account.entity";
import { JournalEntries } from "./ledger/journal.entity";
import { NightAudits } from "./night-audit/night-audit.entity";
import { Addons, Channels, PromoCodes } from "./offers/offer.entity";
import { MenuItems, Outlets, OutletTables, PosOrders } from "./pos/pos.entity";
import { Properties } from "./properties/property.entity";
import { RatePlans } from "./rates/rate.entity";
import { Nights, Reservations } from "./reservations/reservation.entity";
import { Reviews } from "./reviews/review.entity";
import { Rooms, RoomTypes } from "./rooms/room.entity";

export const entities: Module["entities"] = [
  Debts,
  Folios,
  Charges,
  Payments,
  RoomHolds,
  Tasks,
  Accounts,
  JournalEntries,
  NightAudits,
  PromoCodes,
  Addons,
  Channels,
  Outlets,
  OutletTables,
  MenuItems,
  PosOrders,
  Properties,
  RatePlans,
  Reservations,
  Nights,
  Reviews,
  RoomTypes,
  Rooms,
];
