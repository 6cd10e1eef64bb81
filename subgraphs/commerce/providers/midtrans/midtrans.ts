import { createHash, randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import {
  badSignature,
  definePaymentProvider,
  invalidField,
  isSameSecret,
  isUuid,
  jsonOf,
  MINUTE,
  type PaymentAttempt,
  type PaymentOutcome,
  type PaymentProvider,
  type PaymentReport,
  type ProviderConnection,
  type ProviderNotice,
  type ProviderPayment,
  type RefundOutcome,
  type RefundRequest,
  type SignedRequest,
} from "#kernel";
import { providerSettings } from "../../settings";
import { isSandboxKey, MidtransApi, type MidtransReply } from "./midtrans-api";
import { outcomeOf, reportOf, wasPaid } from "./midtrans-transaction";

const LEAST_PAGE_MINUTES = 5;
/** DANA takes no shorter expiry. */
const LEAST_PAYMENT_MINUTES = 15;

/** A transaction, and the id that the API knows it by. */
type Found = MidtransReply & { readonly key: string };

class MidtransConnection implements ProviderConnection {
  constructor(
    private readonly api: MidtransApi,
    private readonly serverKey: string,
  ) {}

  async prepare(attempt: PaymentAttempt): Promise<{ reference: string } | PaymentOutcome> {
    const { id, amount, currency, payer, createdAt, expiresAt, returnUrl } = attempt;
    if (currency !== "IDR") return { status: "denied", reason: "currency_not_supported" };
    const minutes = Math.ceil((expiresAt.getTime() - createdAt.getTime()) / MINUTE);
    const duration = Math.max(LEAST_PAYMENT_MINUTES, minutes);
    // With no start, Midtrans would count from when the buyer picks a method, and outlast the order.
    const start = DateTime.fromJSDate(expiresAt, { zone: "Asia/Jakarta" }).minus({ minutes: duration });
    const { redirect_url: url, error_messages: faults } = await this.api.createPage({
      transaction_details: { order_id: id, gross_amount: amount },
      customer_details: { first_name: payer.name, email: payer.email },
      credit_card: { secure: true },
      expiry: { start_time: start.toFormat("yyyy-MM-dd HH:mm:ss ZZZ"), unit: "minutes", duration },
      page_expiry: { unit: "minutes", duration: Math.max(LEAST_PAGE_MINUTES, minutes) },
      callbacks: returnUrl && { finish: returnUrl },
    });
    // Asking Snap for a page again would void the first, so the reference keeps the page.
    return url
      ? { reference: JSON.stringify({ url }) }
      : { status: "denied", reason: "invalid_request", explanation: faults?.join("; ") };
  }

  async authorise({ reference }: PaymentAttempt): Promise<PaymentOutcome> {
    return { status: "pending", nextAction: { type: "payment_page", url: JSON.parse(reference ?? "{}").url } };
  }

  async inspect(payment: ProviderPayment): Promise<PaymentOutcome | null> {
    const transaction = await this.find(payment);
    return transaction && outcomeOf(transaction);
  }

  async release(payment: ProviderPayment): Promise<PaymentOutcome> {
    const before = await this.find(payment);
    if (before?.transaction_status === "pending") await this.api.act(before.key, "expire");
    const after = before?.transaction_status === "pending" ? await this.find(payment) : before;
    const isDead = !after || after.transaction_status === "deny" || after.transaction_status === "failure";
    return isDead ? { status: "denied" } : outcomeOf(after);
  }

  async refund({ id, amount, payment }: RefundRequest): Promise<RefundOutcome> {
    const { key = payment.id, transaction_status: status, refunds } = (await this.find(payment)) ?? {};
    const succeeded = { status: "succeeded", reference: id } as const;
    const pending = { status: "pending", reference: null } as const;
    if (status === "cancel" || refunds?.some((made) => made.refund_key === id)) return succeeded;
    // A card payment cannot be refunded until it settles. It can be cancelled, but only as a whole.
    if (status === "capture")
      return amount === payment.amount && (await this.api.act(key, "cancel")).status_code === "200"
        ? succeeded
        : pending;
    const request = { refund_key: id, amount, reason: "Order refunded" };
    const { status_code: code, status_message: explanation } = await this.api.act(key, "refund", request);
    if (code === "200") return succeeded;
    // 406 says that another call with this key got there first. The next check will find its refund.
    if (code === "201" || code === "406") return pending;
    return { status: "failed", reference: null, reason: `midtrans_${code}`, explanation };
  }

  async audit(payment: ProviderPayment): Promise<PaymentReport> {
    const transaction = await this.find(payment);
    return transaction ? reportOf(transaction, payment) : { outcome: null };
  }

  readNotification(request: SignedRequest, payment: ProviderPayment | null): () => Promise<ProviderNotice | null> {
    const told: MidtransReply = Object(jsonOf(request));
    const { order_id, status_code, gross_amount, signature_key } = told;
    const signed = [order_id, status_code, gross_amount];
    if (typeof signature_key !== "string" || signed.some((part) => typeof part !== "string")) throw badSignature();
    const expected = createHash("sha512")
      .update([...signed, this.serverKey].join(""))
      .digest("hex");
    if (!isSameSecret(expected, signature_key.toLowerCase())) throw badSignature();
    return () => this.confirm(told, payment);
  }

  /** The signature covers neither the status nor the transaction's id, so only the status API is believed. */
  private async confirm(told: MidtransReply, payment: ProviderPayment | null): Promise<ProviderNotice | null> {
    // Another order id is of other software that shares the account.
    if (!isUuid(told.order_id)) return null;
    const transactionId = typeof told.transaction_id === "string" ? told.transaction_id : null;
    const named = await this.find({ id: told.order_id, transactionId, isApproved: false });
    const own =
      payment?.isApproved && named?.transaction_id !== payment.transactionId ? await this.find(payment) : named;
    const { transaction_id: id, transaction_status: status, fraud_status: fraud, refunds = [] } = named ?? own ?? {};
    if (!status) return null;
    const eventId = [told.order_id, id, status, fraud, ...refunds.map((made) => made.refund_key)].join(" ");
    const report = payment && own ? reportOf(own, payment) : {};
    if (!named || !wasPaid(named) || (payment && own?.transaction_id === id)) return { eventId, ...report };
    const explanation = `It took IDR ${named.gross_amount} for the order id ${told.order_id}, which had no payment waiting`;
    return { eventId, ...report, unmatched: { reference: String(id), explanation } };
  }

  /**
   * One page can make several transactions, and those of DANA and BI-SNAP are found only by their own id. This gives the one
   * that paid, or else one that still can.
   */
  private async find(payment: Pick<ProviderPayment, "id" | "transactionId" | "isApproved">): Promise<Found | null> {
    const { id, transactionId, isApproved } = payment;
    const found: Found[] = [];
    for (const key of transactionId ? [transactionId, id] : [id]) {
      const transaction = await this.api.status(key);
      if (transaction?.order_id !== id) continue;
      if (isApproved && transactionId && transaction.transaction_id !== transactionId) continue;
      if (isApproved || wasPaid(transaction)) return { ...transaction, key };
      found.push({ ...transaction, key });
    }
    return found.find(({ transaction_status: status }) => status === "pending") ?? found.at(-1) ?? null;
  }
}

/** Its `order_id` is Foyer's payment id. */
export const midtrans: PaymentProvider = definePaymentProvider({
  name: "midtrans",
  description: "Midtrans Snap, a payment page for rupiah.",
  methods: ["payment_page"],
  currencies: ["IDR"],
  requires: ["secretKey"],
  checkCredentials({ publishableKey }) {
    if (publishableKey?.includes("server"))
      throw invalidField("input.publishableKey", "must be the client key, because anyone can read it");
  },
  connect: (credentials, ctx) =>
    new MidtransConnection(
      new MidtransApi(credentials, providerSettings.of(ctx).midtrans),
      credentials.secretKey ?? "",
    ),
  subjectOf: (body) => ({ paymentId: Object(body).order_id }),
  key: {
    isForTests: isSandboxKey,
    // An order that does not exist is a 404 with a good key, and a 401 with a bad one.
    tryOut: (credentials, ctx) => new MidtransApi(credentials, providerSettings.of(ctx).midtrans).status(randomUUID()),
  },
});
