import {
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  sql,
  type ValueOf,
} from "#kernel";

export const HoldStatus = defineEnum("HoldStatus", "What became of a hold.", {
  active: "Its seats are kept for the holder.",
  released: "Given up before its deadline.",
  expired: "Its deadline passed.",
  converted: "Paid for, and turned into tickets.",
});
export type HoldStatus = ValueOf<typeof HoldStatus>;

export const Holds = defineTable("events.holds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  sessionId: column.uuid().nullable(),
  /** A keyed hash of the user or network that placed it, for the limit on held seats. */
  holder: column.text(),
  status: column.text().$type<HoldStatus>(),
  orderId: column.uuid().nullable(),
  currency: column.text(),
  expiresAt: column.datetime(),
  createdAt: column.datetime(),
});
export type Hold = RowOf<typeof Holds>;

/** A hold's right to one seat. A unique index allows each seat one claim that is not released. */
export const SeatClaims = defineTable("events.seat_claims", {
  id: column.uuid(),
  tenantId: column.uuid(),
  holdId: column.uuid(),
  sessionId: column.uuid().nullable(),
  seatId: column.uuid().nullable(),
  sector: column.text(),
  row: column.text(),
  number: column.integer(),
  price: column.bigint(),
  state: column.text().$type<"held" | "sold" | "released">(),
  expiresAt: column.datetime(),
});
export type SeatClaim = RowOf<typeof SeatClaims>;

export const loadHold: Loader<Hold | null> = loaderById(Holds);
export const loadClaimsOfHold: Loader<readonly SeatClaim[]> = loaderByParent(
  SeatClaims,
  "holdId",
  sql`sector, "row", number`,
);

export function holdStatusAt({ status, expiresAt }: Hold, now: Date): HoldStatus {
  return status === "active" && expiresAt <= now ? "expired" : status;
}
