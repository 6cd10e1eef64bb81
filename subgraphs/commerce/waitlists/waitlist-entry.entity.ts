import {
  column,
  contactColumns,
  defineEnum,
  defineTable,
  defineTopic,
  type Loader,
  loaderById,
  type RowOf,
  type Topic,
  type ValueOf,
} from "#kernel";

export const Closure = defineEnum("WaitlistClosure", "Why a place in line came to an end.", {
  started: "What it waited for has started.",
  called_off: "The seller has called it off.",
  deleted: "The seller has deleted it.",
});
export type Closure = ValueOf<typeof Closure>;

export const WaitlistEntries = defineTable("commerce.waitlist_entries", {
  id: column.uuid(),
  tenantId: column.uuid(),
  kind: column.text(),
  /** The product that the line forms at. */
  stockId: column.text(),
  /** As canonical JSON, so that equal requests are equal text. */
  wanted: column.text().named("wish"),
  /** These three are as they were on joining, for when the product is gone. Release 0.1.0 kept none. */
  description: column.text().nullable(),
  hostId: column.uuid().nullable(),
  startsAt: column.datetime().nullable(),
  ...contactColumns("buyer", ["name", "email"]),
  userId: column.uuid().nullable(),
  holder: column.text(),
  /** What became of an offer follows from its order. */
  status: column.text().$type<"waiting" | "offered" | "left" | "closed">(),
  orderId: column.uuid().nullable(),
  /** Set until it has been seen what became of its offer. */
  offerEndsAt: column.datetime().nullable(),
  closedBecause: column.text().$type<Closure>().nullable(),
  checkedAt: column.datetime(),
  createdAt: column.datetime(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
export type WaitlistEntry = RowOf<typeof WaitlistEntries>;

export const loadWaitlistEntry: Loader<WaitlistEntry | null> = loaderById(WaitlistEntries);

interface Offer {
  readonly entryId: string;
  readonly orderId: string;
  readonly kind: string;
  readonly buyerName: string;
  readonly buyerEmail: string;
  readonly expiresAt: string;
}

export const waitlistOffered: Topic<Offer> = defineTopic("waitlist.offered", { role: "admin", scope: "orders.read" });

interface Closed extends Pick<Offer, "entryId" | "kind" | "buyerName" | "buyerEmail"> {
  readonly stockId: string;
  readonly reason: Closure;
}

export const waitlistClosed: Topic<Closed> = defineTopic("waitlist.closed", { role: "admin", scope: "orders.read" });
