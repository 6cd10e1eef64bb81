import type { LinePart } from "#kernel";
import {
  column,
  contactColumns,
  defineEnum,
  defineTable,
  type Loader,
  loaderByParent,
  type RowOf,
  States,
  sql,
  type ValueOf,
} from "#kernel";
import type { BookedRoom } from "../availability/quote";
import type { BookedAddon } from "../offers/booked-addons";
import { pricedColumns } from "../shared/rows";

export const ReservationStatus = defineEnum("HotelReservationStatus", "Where a stay has got to.", {
  confirmed: "Booked, and not yet arrived.",
  checked_in: "In the house.",
  checked_out: "Stayed and left.",
  cancelled: "Called off before arrival.",
  no_show: "Never arrived.",
});
export type ReservationStatus = ValueOf<typeof ReservationStatus>;

export const reservationStates = new States<ReservationStatus>("reservation", "RESERVATION_INVALID_STATE", {
  confirmed: ["checked_in", "cancelled", "no_show"],
  checked_in: ["checked_out"],
  checked_out: [],
  cancelled: [],
  no_show: ["confirmed"],
});

export const Reservations = defineTable("stays.reservations", {
  ...pricedColumns,
  ref: column.text(),
  customerId: column.uuid(),
  ...contactColumns("guest", ["name"]),
  /** The end of `guestName`, which the hotel contract gives in two parts. */
  guestLastName: column.text().nullable(),
  /** It was booked by the guest's id, so its contact is a copy of their record. */
  followsCustomer: column.boolean(),
  status: column.text().$type<ReservationStatus>(),
  checkIn: column.date(),
  checkOut: column.date(),
  rooms: column.json<BookedRoom[]>(),
  addons: column.json<BookedAddon[]>(),
  promoCodeId: column.uuid().nullable(),
  total: column.bigint(),
  source: column.text(),
  notes: column.text().nullable(),
  cancellationReason: column.text().nullable(),
  orderId: column.uuid().nullable(),
  /** What its order knows it by: its own id, or its hold's if release 0.1.0 sold it. */
  orderLineId: column.uuid().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Reservation = RowOf<typeof Reservations>;

/** One room of a reservation for one night: its claim on stock, and its price. */
export const Nights = defineTable("stays.room_nights", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid(),
  reservationId: column.uuid(),
  roomTypeId: column.uuid(),
  position: column.integer(),
  date: column.date(),
  currency: column.text(),
  rate: column.bigint(),
  discount: column.bigint(),
  addons: column.bigint(),
  service: column.bigint(),
  tax: column.bigint(),
  total: column.bigint(),
  parts: column.json<readonly LinePart[]>().nullable(),
  /** It is on the folio. */
  posted: column.boolean(),
  /** It is back on sale. */
  released: column.boolean(),
});
export type Night = RowOf<typeof Nights>;

export const loadNights: Loader<readonly Night[]> = loaderByParent(Nights, "reservationId", sql`date, position`);
