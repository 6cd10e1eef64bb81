import {
  badSignature,
  type Context,
  defineEnum,
  isUuid,
  jsonOf,
  type PaymentProvider,
  type ProviderNotice,
  type SignedRequest,
  sql,
  transact,
  type ValueOf,
} from "#kernel";
import { raiseAttention } from "../attention/raise-attention";
import { providerView } from "../payments/advance-payment";
import { applyReport } from "../payments/apply-report";
import { loadPayment, loadPaymentsOfLine, type Payment, Payments } from "../payments/payment.entity";
import { callProvider, connectProvider } from "../providers/connect-provider";
import { isFirstTelling } from "./notification.entity";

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

/** Matches the index payments_by_reference. */
function paymentByReference(ctx: Context, provider: string, reference: string): Promise<Payment | null> {
  return ctx.row<Payment>(sql`
    select ${Payments.columns} from commerce.payments
    where coalesce(transaction_id, reference) = ${reference} and provider = ${provider} and provider <> 'mock_gateway'
    order by created_at limit 1`);
}

async function findPayment(ctx: Context, provider: PaymentProvider, request: SignedRequest): Promise<Payment | null> {
  const { paymentId, reference } = provider.subjectOf?.(jsonOf(request)) ?? {};
  const payment =
    (isUuid(paymentId) && (await loadPayment(ctx, paymentId))) ||
    (typeof reference === "string" &&
      /^[ -~]{1,255}$/.test(reference) &&
      (await paymentByReference(ctx, provider.name, reference)));
  if (!payment || payment.provider !== provider.name) return null;
  if (payment.kind !== "authorisation") return payment;
  // Once a hold is being captured, its money is the capture's.
  const captures = await loadPaymentsOfLine(ctx, payment.lineId ?? "");
  return (
    captures.find((one) => one.authorisationId === payment.id && one.status !== "denied" && one.amount > 0) ?? payment
  );
}

/** A refund or a dispute shows that there was a payment, so one that Foyer has not yet seen is read first. */
function isAhead({ outcome, refunds = [], disputes = [] }: ProviderNotice, payment: Payment | null): boolean {
  return payment !== null && payment.status !== "approved" && !outcome && refunds.length + disputes.length > 0;
}

export async function receiveNotification(
  ctx: Context,
  name: string,
  request: SignedRequest,
): Promise<NotificationOutcome> {
  const provider = ctx.ports.paymentProviders.require(name);
  const payment = await findPayment(ctx, provider, request);
  // A payment can be touched only with its own tenant's secret, whichever tenant the request names.
  const tenantId = payment?.tenantId ?? (await ctx.ports.tenants.addressed(ctx))?.id;
  const connection = tenantId ? await connectProvider(ctx, tenantId, provider) : null;
  if (!tenantId || !connection?.readNotification) throw badSignature();
  const view = payment && (await providerView(ctx, payment));
  const told = connection.readNotification(request, view);
  const isAsked = typeof told === "function";
  const notice = isAsked ? await callProvider(ctx, tenantId, name, told) : told;
  if (!notice || !(payment || notice.unmatched)) return "ignored";
  const record =
    view && isAhead(notice, payment) && (await callProvider(ctx, tenantId, name, async (own) => own.audit?.(view)));

  return transact(ctx, async (tx) => {
    const isNew = await isFirstTelling(tx, { tenantId, provider: name, eventId: notice.eventId });
    // What the provider has just answered is current, even if it once stood so before.
    if (payment && (isNew || isAsked)) await applyReport(tx, payment, { ...notice, ...record });
    if (!payment && notice.unmatched) {
      const { reference, explanation } = notice.unmatched;
      const summary = `${name} has money that fits no payment, as ${reference}. ${explanation}`;
      await raiseAttention(tx, { tenantId, kind: "unmatched_money", key: `${name} ${reference}`, summary });
    }
    return isNew ? "processed" : "duplicate";
  });
}
