import {
  type Context,
  column,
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
import type { NextAction, PaymentMethod, ProviderName } from "../providers/provider";

export const PaymentStatus = defineEnum("PaymentStatus", "How one attempt to pay stands.", {
  initiated: "Recorded, with no answer from the provider yet.",
  pending: "Waiting for the buyer or the bank.",
  approved: "The money was taken.",
  denied: "No money was taken. The buyer may try again.",
});
export type PaymentStatus = ValueOf<typeof PaymentStatus>;

/** Only forwards, so an older notification never undoes a newer one. Money can still arrive after a denial. */
export const paymentStates = new States<PaymentStatus>("payment", "ORDER_INVALID_STATE", {
  initiated: ["pending", "approved", "denied"],
  pending: ["pending", "approved", "denied"],
  denied: ["approved"],
  approved: [],
});

export const Payments = defineTable("commerce.payments", {
  id: column.uuid(),
  tenantId: column.uuid(),
  orderId: column.uuid(),
  /** Null when there was nothing to pay. */
  provider: column.text().$type<ProviderName>().nullable(),
  method: column.text().$type<PaymentMethod>(),
  status: column.text().$type<PaymentStatus>(),
  amount: column.bigint(),
  currency: column.text(),
  reference: column.text().nullable(),
  /** Kept only until the attempt is settled, so that it can be resumed. */
  sealedInstrument: column.text().nullable(),
  sealedNextAction: column.text().nullable(),
  declineReason: column.text().nullable(),
  /** When to ask the provider again. Null once settled. */
  checkAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Payment = RowOf<typeof Payments>;

export const loadPayment: Loader<Payment | null> = loaderById(Payments);
export const loadPaymentsOfOrder: Loader<readonly Payment[]> = loaderByParent(Payments, "orderId", sql`created_at, id`);

export function nextActionOf({ sealedNextAction }: Payment, ctx: Context): NextAction | null {
  return sealedNextAction ? JSON.parse(ctx.vault.open(sealedNextAction)) : null;
}
