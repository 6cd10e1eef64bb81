import { randomUUID } from "node:crypto";
import type { Loader, Managed, RowOf, Topic, Transaction, ValueOf } from "#kernel";
import { column, defineEnum, defineTable, defineTopic, loaderById } from "#kernel";
import type { Subject } from "../balances/find-balance";
import type { Line } from "../lines/line.entity";

export const ChangeStatus = defineEnum("OrderChangeStatus", "Where a change stands.", {
  pending: "Its new stock is held, and the old booking stands, until what is `due` is paid.",
  applied: "It has been made.",
  expired: "It was not paid for in time.",
  withdrawn: "It was given up, or something else happened to the order or the stock first.",
});
export type ChangeStatus = ValueOf<typeof ChangeStatus>;

export const ChangeMaker = defineEnum("OrderChangeMaker", "Who made a change.", {
  buyer: "The buyer.",
  staff: "Staff, for this booking.",
  seller: "The seller, by moving what it is for.",
});
export type ChangeMaker = ValueOf<typeof ChangeMaker>;

export const StepAction = defineEnum("OrderChangeAction", "What a change does to one line.", {
  swap: "It becomes something else of its kind.",
  add: "It is new.",
  drop: "It is cancelled, or taken out of an unpaid order.",
});

/** What a change can alter of a line. It is stored as JSON, so its start is text. */
export interface LineDeal
  extends Pick<Line, "description" | "productId" | "amount" | "fee" | "parts" | "terms" | "seat" | "promoCode"> {
  readonly startsAt: string | null;
}

export function dealIn(line: Omit<LineDeal, "startsAt"> & Pick<Line, "startsAt">): LineDeal {
  const { description, productId, amount, fee, parts, terms, seat, promoCode, startsAt } = line;
  return {
    description,
    productId,
    amount,
    fee,
    parts,
    terms,
    seat,
    promoCode,
    startsAt: startsAt?.toISOString() ?? null,
  };
}

export function dealColumns(deal: LineDeal): Omit<LineDeal, "startsAt"> & Pick<Line, "startsAt"> {
  return { ...deal, startsAt: deal.startsAt === null ? null : new Date(deal.startsAt) };
}

export interface Step {
  readonly action: ValueOf<typeof StepAction>;
  readonly lineId: string;
  readonly bookingId: string;
  readonly kind: string;
  readonly before: LineDeal | null;
  readonly after: LineDeal | null;
  /** What the line costs more. For one that is dropped, it is less what its terms keep. */
  readonly difference: number;
  /** Of what was paid for a dropped line. */
  readonly givenBack?: number;
  /** What keeps the new stock until the change is made. */
  readonly hold?: { readonly id: string; readonly bookingId: string; readonly poolIds: string[] | null };
}

/** The history of an order's lines, or of a line that has none. */
export const OrderChanges = defineTable("commerce.order_changes", {
  id: column.uuid(),
  number: column.bigint().generated("by default as identity"),
  tenantId: column.uuid(),
  orderId: column.uuid().nullable(),
  lineIds: column.json<readonly string[]>(),
  status: column.text().$type<ChangeStatus>(),
  madeBy: column.text().$type<ChangeMaker>(),
  currency: column.text(),
  steps: column.json<readonly Step[]>(),
  difference: column.bigint(),
  /** What its buyer must pay for it to be made. */
  due: column.bigint(),
  refund: column.bigint(),
  /** These two are the whole sale's, once it is made and what is due has been paid. */
  credit: column.bigint(),
  balance: column.bigint(),
  expiresAt: column.datetime().nullable(),
  appliedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Change = RowOf<typeof OrderChanges>;

export const loadChange: Loader<Change | null> = loaderById(OrderChanges);

export type Figures = Pick<Change, "due" | "refund" | "credit" | "balance">;

/** What a change would do. A preview shows it, and a change stores it. */
export type Plan = Figures & Pick<Change, "currency" | "steps" | "difference">;

export function changeStatusAt({ status, expiresAt }: Change, now: Date): ChangeStatus {
  return status === "pending" && expiresAt !== null && expiresAt <= now ? "expired" : status;
}

/** It is pending if it has a deadline, and otherwise applied. */
export function recordChange(
  tx: Transaction,
  { tenantId, orderId }: Subject,
  madeBy: ChangeMaker,
  plan: Plan,
  expiresAt: Date | null = null,
): Promise<Managed<Change>> {
  const now = tx.clock.now();
  return tx.insert(OrderChanges, {
    ...plan,
    id: randomUUID(),
    tenantId,
    orderId,
    lineIds: plan.steps.map(({ lineId }) => lineId),
    status: expiresAt ? "pending" : "applied",
    madeBy,
    expiresAt,
    appliedAt: expiresAt ? null : now,
    createdAt: now,
  });
}

interface Revision extends Pick<Change, "orderId" | "madeBy" | "difference" | "currency"> {
  readonly changeId: string;
  readonly bookings: readonly Pick<Step, "bookingId" | "kind" | "action">[];
}

export const bookingRevised: Topic<Revision> = defineTopic("booking.revised", {
  role: "admin",
  scope: "orders.read",
  tell: ({ orderId, madeBy }) => ({
    summary: `Booking changed by ${madeBy === "staff" ? madeBy : `the ${madeBy}`}`,
    subject: orderId ? { type: "Order", id: orderId } : undefined,
  }),
});

export function announceChange(tx: Transaction, change: Change): void {
  const { id: changeId, tenantId, orderId, madeBy, difference, currency, steps } = change;
  const bookings = steps.map(({ bookingId, kind, action }) => ({ bookingId, kind, action }));
  tx.publish(bookingRevised, tenantId, { changeId, orderId, madeBy, difference, currency, bookings });
}
