import { createHash, randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import { isSameSecret } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import { MidtransApi, type MidtransReply } from "./midtrans-api";
import {
  badSignature,
  type Charge,
  type ChargeOutcome,
  type Notification,
  type Provider,
  type ProviderAdapter,
  parseJson,
  type RefundOutcome,
  type Repayment,
} from "./provider";

const LEAST_PAGE_MINUTES = 5;

/** Asking Snap for a page again would void the first, so a charge's reference keeps the page too. */
interface SnapPage {
  readonly orderId: string;
  readonly amount: number;
  readonly url: string;
}

const pageOf = (reference: string): SnapPage => JSON.parse(reference);

function isFor({ gross_amount }: MidtransReply, amount: number): boolean {
  return String(gross_amount).replace(/\.0+$/, "") === String(amount);
}

function outcomeOf({ transaction_status: status, fraud_status: fraud = "accept" }: MidtransReply): ChargeOutcome {
  if (["capture", "settlement", "partial_refund"].includes(String(status)) && fraud === "accept")
    return { status: "approved" };
  if (["expire", "cancel", "refund", "chargeback"].includes(String(status)))
    return { status: "denied", reason: String(status) };
  // After a `deny` the page stays open for another try, so the payment is still worth checking on.
  return { status: "pending", nextAction: null };
}

class MidtransProvider implements Provider {
  constructor(
    private readonly api: MidtransApi,
    private readonly serverKey: string,
  ) {}

  async prepare({
    paymentId,
    amount,
    currency,
    payer,
    secondsToPay,
    expiresAt,
    returnUrl,
  }: Charge): Promise<{ reference: string } | ChargeOutcome> {
    if (currency !== "IDR") return { status: "denied", reason: "currency_not_supported" };
    const minutes = Math.ceil(secondsToPay / 60);
    // With no start, Midtrans would count from when the buyer picks a method, and outlast the order.
    const start = DateTime.fromJSDate(expiresAt, { zone: "Asia/Jakarta" }).minus({ minutes });
    const { redirect_url: url } = await this.api.createPage({
      transaction_details: { order_id: paymentId, gross_amount: amount },
      customer_details: { first_name: payer.name, email: payer.email },
      credit_card: { secure: true },
      expiry: { start_time: start.toFormat("yyyy-MM-dd HH:mm:ss ZZZ"), unit: "minutes", duration: minutes },
      page_expiry: { unit: "minutes", duration: Math.max(LEAST_PAGE_MINUTES, minutes) },
      callbacks: returnUrl && { finish: returnUrl },
    });
    return url
      ? { reference: JSON.stringify({ orderId: paymentId, amount, url } satisfies SnapPage) }
      : { status: "denied", reason: "invalid_request" };
  }

  async confirm(reference: string): Promise<ChargeOutcome> {
    return { status: "pending", nextAction: { type: "payment_page", url: pageOf(reference).url } };
  }

  async inspect(reference: string): Promise<ChargeOutcome | null> {
    const { orderId, amount } = pageOf(reference);
    const transaction = await this.api.status(orderId);
    if (!transaction) return null;
    return isFor(transaction, amount) ? outcomeOf(transaction) : { status: "denied", reason: "amount_mismatch" };
  }

  async withdraw(reference: string): Promise<ChargeOutcome> {
    const { orderId } = pageOf(reference);
    await this.api.act(orderId, "expire");
    const { transaction_status: status = "deny" } = (await this.api.status(orderId)) ?? {};
    const known = status === "deny" || status === "failure" ? null : await this.inspect(reference);
    return known ?? { status: "denied", reason: "order_closed" };
  }

  async refund({ refundId, amount, chargeReference }: Repayment): Promise<RefundOutcome> {
    const page = pageOf(chargeReference);
    const transaction = await this.api.status(page.orderId);
    const status = transaction?.transaction_status;
    const succeeded = { status: "succeeded", reference: refundId } as const;
    const pending = { status: "pending", reference: null } as const;
    if (status === "cancel" || transaction?.refunds?.some((made) => made.refund_key === refundId)) return succeeded;
    // A card payment cannot be refunded until it settles. It can be cancelled, but only as a whole.
    if (status === "capture") {
      return amount === page.amount && (await this.api.act(page.orderId, "cancel")).status_code === "200"
        ? succeeded
        : pending;
    }
    const { status_code: code } = await this.api.act(page.orderId, "refund", {
      refund_key: refundId,
      amount,
      reason: "Order refunded",
    });
    if (code === "200") return succeeded;
    // 406 says that another call with this key got there first. The next check will find its refund.
    return code === "201" || code === "406"
      ? pending
      : { status: "failed", reference: null, reason: `midtrans_${code}` };
  }

  readNotification({ body }: SignedRequest): Notification {
    const told: MidtransReply = Object(parseJson(body));
    const { order_id, status_code, gross_amount, signature_key } = told;
    const signed = [order_id, status_code, gross_amount];
    if (typeof signature_key !== "string" || signed.some((part) => typeof part !== "string")) throw badSignature();
    const expected = createHash("sha512")
      .update([...signed, this.serverKey].join(""))
      .digest("hex");
    if (!isSameSecret(expected, signature_key.toLowerCase())) throw badSignature();
    return { eventId: "", subject: "unconfirmed", confirm: () => this.confirmNotification(told) };
  }

  /** The signature leaves the status out, so only the status API is believed. */
  private async confirmNotification(told: MidtransReply): Promise<Notification> {
    const actual = await this.api.status(String(told.order_id));
    if (!actual) return { eventId: "", subject: "other" };
    return {
      eventId: [told.order_id, actual.transaction_id, actual.transaction_status, actual.fraud_status].join(" "),
      subject: "charge",
      outcome: outcomeOf(actual),
      isAbout: ({ amount }) => isFor(told, amount) && isFor(actual, amount),
    };
  }
}

/** Midtrans Snap: a hosted page that takes rupiah. Its `order_id` is Foyer's payment id. */
export const midtrans: ProviderAdapter = {
  methods: ["payment_page"],
  connect: (credentials, settings) =>
    new MidtransProvider(new MidtransApi(credentials, settings.midtrans), credentials.secretKey ?? ""),
  key: {
    isForTests: ({ sandbox }) => sandbox === true,
    // An order that does not exist is a 404 with a good key, and a 401 with a bad one.
    tryOut: (credentials, settings) => new MidtransApi(credentials, settings.midtrans).status(randomUUID()),
  },
  paymentIdIn: (body) => (body as MidtransReply | null)?.order_id,
};
