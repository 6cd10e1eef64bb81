import {
  type Context,
  column,
  type DisputeStatus,
  defineEnum,
  defineTable,
  defineTopic,
  describeAmount,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  refused,
  States,
  sql,
  type Topic,
} from "#kernel";

export const DisputeStatusEnum = defineEnum<DisputeStatus>("DisputeStatus", "How a dispute stands.", {
  inquiry: "The buyer's bank has asked about the payment, and has taken no money.",
  open: "The provider has withheld the money until it is decided.",
  won: "The seller keeps the money.",
  lost: "The buyer has the money back, which counts as a refund.",
});

export const disputeStates = new States<DisputeStatus>("dispute", "DISPUTE_INVALID_STATE", {
  inquiry: ["open", "won", "lost"],
  open: ["won", "lost"],
  // A bank can give the money back long after it had decided against the seller.
  lost: ["won"],
  won: [],
});

export const Disputes = defineTable("commerce.disputes", {
  id: column.uuid(),
  tenantId: column.uuid(),
  paymentId: column.uuid(),
  orderId: column.uuid().nullable(),
  reference: column.text(),
  status: column.text().$type<DisputeStatus>(),
  amount: column.bigint(),
  currency: column.text(),
  reason: column.text().nullable(),
  respondBy: column.datetime().nullable(),
  /** When the money was withheld. Null if Foyer never knew it as open. */
  openedAt: column.datetime().nullable(),
  closedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Dispute = RowOf<typeof Disputes>;

export const loadDispute: Loader<Dispute | null> = loaderById(Disputes);
export const loadDisputesOfPayment: Loader<readonly Dispute[]> = loaderByParent(
  Disputes,
  "paymentId",
  sql`created_at, id`,
);

/** Before staff pay money back outside the provider, which would refuse it. */
export async function requireUndisputed(ctx: Context, paymentId: string): Promise<void> {
  if ((await loadDisputesOfPayment(ctx, paymentId)).some(({ status }) => status === "open"))
    throw refused(
      "REFUND_NOT_ALLOWED",
      "The payment is disputed, so the buyer's bank may already be giving the money back",
    );
}

export const disputeChanged: Topic<Pick<Dispute, "id" | "paymentId" | "orderId" | "status" | "amount" | "currency">> =
  defineTopic("dispute.changed", {
    role: "admin",
    scope: "orders.read",
    tell: ({ orderId, status, amount, currency }) => ({
      summary: `Dispute ${status}: ${describeAmount(amount, currency)}`,
      subject: orderId ? { type: "Order", id: orderId } : undefined,
    }),
  });
