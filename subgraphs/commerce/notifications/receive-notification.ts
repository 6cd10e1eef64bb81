import { type Context, defineEnum, isUuid, sql, transact, type ValueOf } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import { type Authorisation, loadAuthorisation, loadTransfer } from "../authorisations/authorisation.entity";
import { advanceAuthorisation } from "../authorisations/authorise-card";
import { settleTransfer } from "../authorisations/transfer-money";
import { loadPayment, type Payment } from "../payments/payment.entity";
import { settlePayment } from "../payments/settle-payment";
import type { Settlement } from "../port";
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

/** What a notification can be about: an order's payment, or a card held for an appointment. */
interface Matter {
  readonly tenantId: string;
  readonly provider: ProviderName | null;
  /** How to apply the notification, or null if it is not about this after all. */
  effectOf(notification: Notification): Promise<Settlement<unknown> | null>;
}

async function effectOnPayment(
  ctx: Context,
  payment: Payment,
  notification: Notification,
): Promise<Settlement<unknown> | null> {
  if (notification.subject === "charge" && notification.isAbout(payment)) {
    return (tx) => settlePayment(tx, payment.id, notification.outcome);
  }
  if (notification.subject === "refund" && (await loadRefund(ctx, notification.refundId))?.paymentId === payment.id) {
    return (tx) => settleRefund(tx, notification.refundId, notification.outcome);
  }
  return null;
}

async function effectOnCard(
  ctx: Context,
  card: Authorisation,
  notification: Notification,
): Promise<Settlement<unknown> | null> {
  if (notification.subject === "charge" && card.status === "awaiting_card") return advanceAuthorisation(ctx, card.id);
  if (notification.subject !== "refund") return null;
  const transfer = await loadTransfer(ctx, notification.refundId);
  if (transfer?.kind !== "refund" || transfer.authorisationId !== card.id) return null;
  return (tx) => settleTransfer(tx, transfer, notification.outcome);
}

async function findMatter(ctx: Context, id: unknown): Promise<Matter | null> {
  if (!isUuid(id)) return null;
  const payment = await loadPayment(ctx, id);
  if (payment) return { ...payment, effectOf: (notification) => effectOnPayment(ctx, payment, notification) };
  const card = await loadAuthorisation(ctx, id);
  return card && { ...card, effectOf: (notification) => effectOnCard(ctx, card, notification) };
}

export async function receiveNotification(
  ctx: Context,
  name: ProviderName,
  raw: SignedRequest,
): Promise<NotificationOutcome> {
  const found = await findMatter(ctx, ADAPTERS[name].paymentIdIn(parseJson(raw.body)));
  const matter = found?.provider === name ? found : null;
  // A payment can be touched only with its own tenant's secret, whichever tenant the request names.
  const tenantId = matter?.tenantId ?? (await ctx.ports.tenants.addressed(ctx))?.id;
  const provider = tenantId && (await connectProvider(ctx, tenantId, name));
  if (!tenantId || !provider) throw badSignature();
  const told = provider.readNotification(raw, ctx.clock.now());
  const notification =
    matter && told.subject === "unconfirmed" ? await callProvider(ctx, tenantId, name, told.confirm) : told;

  const effect = await matter?.effectOf(notification);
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
