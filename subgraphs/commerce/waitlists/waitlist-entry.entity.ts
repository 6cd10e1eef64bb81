import {
  column,
  contactColumns,
  defineTable,
  defineTopic,
  type Loader,
  loaderById,
  type RowOf,
  type Topic,
} from "#kernel";

export const WaitlistEntries = defineTable("commerce.waitlist_entries", {
  id: column.uuid(),
  tenantId: column.uuid(),
  kind: column.text(),
  /** The product that the line forms at. */
  stockId: column.text(),
  /** As canonical JSON, so that equal requests are equal text. */
  wanted: column.text().named("wish"),
  ...contactColumns("buyer", ["name", "email"]),
  userId: column.uuid().nullable(),
  holder: column.text(),
  /** What became of an offer follows from its order. */
  status: column.text().$type<"waiting" | "offered" | "left" | "closed">(),
  orderId: column.uuid().nullable(),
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
