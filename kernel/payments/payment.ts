// What Foyer and a payment provider tell each other. Every amount is in Foyer's minor units.
import type { Money } from "../values/money";

export const ONLINE_METHODS = ["pix", "credit_card", "debit_card", "payment_page"] as const;
export type OnlineMethod = (typeof ONLINE_METHODS)[number];

/** A `sale` takes money in one step. An `authorisation` only holds it on a card, and its `capture` takes it later. */
export type PaymentKind = "sale" | "authorisation" | "capture";

export interface ProviderPayment extends Money {
  /** The idempotency key for every call about it. */
  readonly id: string;
  readonly kind: PaymentKind;
  readonly isApproved: boolean;
  /** One of these two says what it pays for. */
  readonly orderId: string | null;
  readonly bookingId: string | null;
  /** What `prepare` returned. */
  readonly reference: string | null;
  /** The last one that an outcome named. */
  readonly transactionId: string | null;
  /** For a capture, the hold that it takes from. */
  readonly authorisation: { readonly id: string; readonly reference: string | null } | null;
}

/** What a provider can judge before it is called. */
export interface PaymentRequest extends Money {
  readonly method: OnlineMethod;
  readonly payer: { readonly name: string; readonly email: string | null; readonly taxId: string | null };
}

/** It is the same for every try, as a provider's idempotency demands. */
export interface PaymentAttempt extends ProviderPayment, PaymentRequest {
  /** For the provider's page. */
  readonly description: string;
  readonly cardToken?: string;
  readonly returnUrl?: string;
  readonly createdAt: Date;
  /** When it can no longer be paid. */
  readonly expiresAt: Date;
}

export interface NextAction {
  readonly type: "pix_code" | "three_d_secure" | "payment_page";
  readonly pixCode?: string;
  readonly url?: string;
  readonly clientSecret?: string;
}

/** The provider's own words for why it refused, as a code that a buyer may see and a sentence for staff. */
export interface ProviderReason {
  readonly reason?: string;
  readonly explanation?: string;
}

export interface PaymentOutcome extends ProviderReason {
  /** `approved` means that money was taken, and `authorised` that it is only held. */
  readonly status: "pending" | "authorised" | "approved" | "denied";
  readonly nextAction?: NextAction | null;
  /** The provider's id for the money itself, if that is not the reference. */
  readonly transactionId?: string;
  /** What was really taken. A sale for another amount buys nothing, and goes before staff. */
  readonly taken?: Money;
  readonly receiptUrl?: string | null;
  /** Denied, but the payer can still try again at the provider. Foyer watches it, and releases it in the end. */
  readonly isStillOpen?: boolean;
}

export interface RefundRequest extends Money {
  /** The idempotency key for every call about it. */
  readonly id: string;
  readonly payment: ProviderPayment;
}

export interface RefundOutcome extends ProviderReason {
  readonly status: "pending" | "succeeded" | "failed";
  readonly reference: string | null;
}

export interface ReportedRefund extends RefundOutcome {
  readonly reference: string;
  /** Foyer's id, if Foyer asked for it. */
  readonly id?: string;
  /** Null for all that is left of the payment. */
  readonly amount: number | null;
}

/** An `inquiry` has moved no money, and an `open` dispute has. */
export type DisputeStatus = "inquiry" | "open" | "won" | "lost";

export interface ReportedDispute {
  readonly reference: string;
  readonly status: DisputeStatus;
  /** Null for all that is left of the payment. */
  readonly amount: number | null;
  readonly reason?: string;
  readonly respondBy?: Date;
}

/** What a provider says of a payment. It may repeat what Foyer knows, and leave out any part. */
export interface PaymentReport {
  readonly outcome?: PaymentOutcome | null;
  readonly refunds?: readonly ReportedRefund[];
  readonly disputes?: readonly ReportedDispute[];
  /** For a provider that only shows a dispute while it lasts: any that Foyer knows of has been won. */
  readonly isUndisputed?: boolean;
  /** Money that moved, and that fits no payment. It goes before staff, once for each reference. */
  readonly unmatched?: { readonly reference: string; readonly explanation: string };
}

export interface ProviderNotice extends PaymentReport {
  /** A notice with the same one is a repeat. */
  readonly eventId: string;
}
