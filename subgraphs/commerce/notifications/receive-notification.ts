import { type Context, defineEnum, isUuid, sql, type Transaction, transact, type ValueOf } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import { loadPayment, type Payment } from "../payments/payment.entity";
import { settlePayment } from "../payments/settle-payment";
import { ADAPTERS, callProvider, connectProvider } from "../providers/connect-provider";
import { badSignature, type Notification, type ProviderName, parseJson } from "../providers/provider";
import { loadRefund } from "../refunds/refund.entity";
import { settleRefund } from "../refunds/send-refund";

export const NotificationOutcome = defineEnum(
  "PaymentNotificationOutcome",
  "What became of a well-signed notification.",
  {
    processed: "It was applied, as far as it is newer than what was known.",
    duplicate: "Its event had been processed before.",
    ignored: "It is about nothing that Foyer knows.",
  },
);
export type NotificationOutcome = ValueOf<typeof NotificationOutcome>;

/** How to apply the notification, or null if it is not about this payment after all. */
async function effectOf(
  ctx: Context,
  notification: Notification,
  payment: Payment,
): Promise<((tx: Transaction) => Promise<unknown>) | null> {
  if (notification.subject === "charge" && notification.isAbout(payment)) {
    return (tx) => settlePayment(tx, payment.id, notification.outcome);
  }
  if (notification.subject === "refund" && (await loadRefund(ctx, notification.refundId))?.paymentId === payment.id) {
    return (tx) => settleRefund(tx, notification.refundId, notification.outcome);
  }
  return null;
}

export async function receiveNotification(
  ctx: Context,
  name: ProviderName,
  raw: SignedRequest,
): Promise<NotificationOutcome> {
  const paymentId = ADAPTERS[name].paymentIdIn(parseJson(raw.body));
  const found = isUuid(paymentId) ? await loadPayment(ctx, paymentId) : null;
  const payment = found?.provider === name ? found : null;
  // A payment can be touched only with its own tenant's secret, whichever tenant the request names.
  const tenantId = payment?.tenantId ?? (await ctx.ports.tenants.addressed(ctx))?.id;
  const provider = tenantId && (await connectProvider(ctx, tenantId, name));
  if (!tenantId || !provider) throw badSignature();
  const told = provider.readNotification(raw, ctx.clock.now());
  const notification =
    payment && told.subject === "unconfirmed" ? await callProvider(ctx, tenantId, name, told.confirm) : told;

  const effect = payment && (await effectOf(ctx, notification, payment));
  if (!effect) return "ignored";
  return transact(ctx, async (tx) => {
    const isNew = await tx.row(sql`
      insert into commerce.notifications values (${tenantId}, ${name}, ${notification.eventId}, ${tx.clock.now()})
      on conflict do nothing returning 1`);
    if (!isNew) return "duplicate";
    await effect(tx);
    return "processed";
  });
}
