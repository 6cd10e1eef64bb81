import type { z } from "zod";
import {
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  loaderByParent,
  optional,
  type RowOf,
  States,
  sql,
  type ValueOf,
} from "#kernel";
import { DeskMethod } from "../payments/payment.entity";

export const RefundReason = defineEnum("RefundReason", "The ground for a refund, which decides how much is allowed.", {
  buyer_request:
    "The buyer changed their mind: the total within 7 days of paying, later a share that depends on the notice.",
  event_cancelled: "The session or its day was called off: the total.",
  event_rescheduled: "The session was moved: the total, within 7 days of the change and before the new start.",
  operational_exception: "The seller's own decision: the total at any time, used tickets too.",
});
export type RefundReason = ValueOf<typeof RefundReason>;

export const byHand: z.ZodType<DeskMethod | undefined> = optional(DeskMethod.input).describe(
  "How staff are paying it themselves. If left out it goes back through the provider, and what staff took is owed.",
);

export const RefundStatus = defineEnum("RefundStatus", "Whether the money has gone back.", {
  pending: "Granted, and not yet confirmed by the provider.",
  succeeded: "Sent back.",
  failed:
    "The provider turned it down. Its tickets stay cancelled, and it is owed until `retryRefund` or `recordRefund`.",
});
export type RefundStatus = ValueOf<typeof RefundStatus>;

export const refundStates = new States<RefundStatus>("refund", "REFUND_NOT_ALLOWED", {
  pending: ["pending", "succeeded", "failed"],
  // A bank can bounce a refund days after the provider sent it.
  succeeded: ["failed"],
  failed: [],
});

/** The part of a refund that a line's stock was told of. */
export interface LineShare {
  /** The booking's. */
  readonly id: string;
  readonly kind: string;
  readonly refunded: number;
  /** What was still unpaid of a line that the refund cancelled, and is no longer owed. */
  readonly waived?: number;
}

export const Refunds = defineTable("commerce.refunds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** These two are its payment's. */
  orderId: column.uuid().nullable(),
  lineId: column.uuid().nullable(),
  paymentId: column.uuid(),
  /** Null for the automatic return of money that bought nothing, which is no part of the order's total. */
  reason: column.text().$type<RefundReason>().nullable(),
  rule: column.text(),
  /** The first refund of a grant that drew on several payments. */
  partOf: column.uuid().nullable(),
  note: column.text().nullable(),
  status: column.text().$type<RefundStatus>(),
  amount: column.bigint(),
  currency: column.text(),
  lineIds: column.array<string>(),
  /** Null if the refund is older than this record. */
  lineShares: column.json<LineShare[]>().nullable(),
  /** For a lost dispute, the part of those that failed refunds owed. It is owed again if the dispute is won. */
  madeGood: column.json<LineShare[]>().nullable(),
  /** How staff paid it, if it did not go through the provider. */
  method: column.text().$type<DeskMethod>().nullable(),
  /** The lost dispute that took the money. */
  disputeId: column.uuid().nullable(),
  /** It failed, and the buyer is still to be paid. */
  isOwed: column.boolean(),
  /** It failed, and a later refund has taken its place. */
  isReplaced: column.boolean(),
  reference: column.text().nullable(),
  failureReason: column.text().nullable(),
  /** The provider's own words, for staff. */
  explanation: column.text().nullable(),
  requestedBy: column.uuid().nullable(),
  checkAt: column.datetime().nullable(),
  /** Null also for one that failed under an earlier release. */
  failedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Refund = RowOf<typeof Refunds>;

export const loadRefund: Loader<Refund | null> = loaderById(Refunds);
export const loadRefundsOfOrder: Loader<readonly Refund[]> = loaderByParent(Refunds, "orderId", sql`created_at, id`);
export const loadRefundsOfPayment: Loader<readonly Refund[]> = loaderByParent(
  Refunds,
  "paymentId",
  sql`created_at, id`,
);
export const loadRefundsOfLine: Loader<readonly Refund[]> = loaderByParent(Refunds, "lineId", sql`created_at, id`);

/** Why a refund of money that staff took "fails": there is no provider to send it. */
export const PAID_BY_HAND = "paid_by_hand";

/** No later refund takes the place of such a one, as nothing went wrong with it. */
export function isForStaffToPay({ isOwed, failureReason }: Refund): boolean {
  return isOwed && failureReason === PAID_BY_HAND;
}

/** The rule of a refund that a stock's own books have paid or set off, as a folio can. No money of the order's moves. */
export const SETTLED_BY_STOCK = "settled_on_folio";
