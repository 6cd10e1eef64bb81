import {
  column,
  contactColumns,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  States,
  sql,
  type ValueOf,
} from "#kernel";

export const TicketStatus = defineEnum("TicketStatus", "Whether a ticket admits.", {
  valid: "Good for one entry.",
  used: "Scanned at the door.",
  cancelled: "Refunded; its seat or places are free again.",
});
export type TicketStatus = ValueOf<typeof TicketStatus>;

export const ticketStates = new States<TicketStatus>("ticket", "CHECKIN_TICKET_INVALID", {
  valid: ["used", "cancelled"],
  used: ["cancelled"],
  cancelled: [],
});

export const Tickets = defineTable("events.tickets", {
  /** The same as its seat claim's or admission hold's. */
  id: column.uuid(),
  tenantId: column.uuid(),
  orderId: column.uuid(),
  customerId: column.uuid(),
  sessionId: column.uuid().nullable(),
  seatId: column.uuid().nullable(),
  sector: column.text().nullable(),
  row: column.text().nullable(),
  number: column.integer().nullable(),
  /** For general admission, where the four columns above are for a seat. */
  eventId: column.uuid().nullable(),
  typeName: column.text().nullable(),
  quantity: column.integer(),
  holderId: column.uuid().nullable(),
  hostId: column.uuid().nullable(),
  ...contactColumns("holder", ["name", "email"]),
  qrCode: column.text(),
  status: column.text().$type<TicketStatus>(),
  /** The session's or event's start at the sale, to tell whether it has moved since. */
  soldForStart: column.datetime(),
  issuedAt: column.datetime(),
  usedAt: column.datetime().nullable(),
  checkedInBy: column.uuid().nullable(),
});
export type Ticket = RowOf<typeof Tickets>;

export const loadTicket: Loader<Ticket | null> = loaderById(Tickets);
export const loadTicketsOfOrder: Loader<readonly Ticket[]> = loaderByParent(
  Tickets,
  "orderId",
  sql`sector, "row", number, id`,
);
