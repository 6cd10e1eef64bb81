import { defineEnum, Failure, type Money, type Settings, type ValueOf } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import type { Person } from "../../identity/port";
import type { ProviderSettings } from "../settings";

export const ProviderName = defineEnum("PaymentProvider", "A service that moves money.", {
  mock_gateway:
    "Moves no money, and serves sandbox tenants only. It approves unless the card token contains `declined` or `pending`.",
  stripe: "Stripe, for cards and PIX.",
  midtrans: "Midtrans Snap, a payment page for rupiah.",
});
export type ProviderName = ValueOf<typeof ProviderName>;

export const PaymentMethod = defineEnum("PaymentMethod", "How the buyer pays.", {
  pix: "A Brazilian instant transfer.",
  credit_card: "A credit card.",
  debit_card: "A debit card.",
  payment_page: "Whatever the buyer chooses on the provider's own page.",
});
export type PaymentMethod = ValueOf<typeof PaymentMethod>;

export const NextActionType = defineEnum("NextActionType", "What the buyer must do to finish paying.", {
  pix_code: "Pay the PIX code in a banking app.",
  three_d_secure: "Pass the card issuer's check.",
  payment_page: "Pay on the provider's page.",
});

export interface NextAction {
  readonly type: ValueOf<typeof NextActionType>;
  readonly pixCode?: string;
  readonly url?: string;
  readonly clientSecret?: string;
}

/** What the buyer gave to pay with. */
interface Instrument {
  readonly cardToken?: string;
  readonly returnUrl?: string;
}

export interface Charge extends Money, Instrument {
  /** The idempotency key for every call about it. */
  readonly paymentId: string;
  readonly orderId: string;
  readonly method: PaymentMethod;
  readonly payer: Person & { readonly document: string | null };
  readonly secondsToPay: number;
  readonly expiresAt: Date;
}

export type ChargeOutcome =
  | { readonly status: "approved" }
  | { readonly status: "pending"; readonly nextAction: NextAction | null }
  | { readonly status: "denied"; readonly reason: string };

export interface Repayment extends Money {
  readonly refundId: string;
  readonly paymentId: string;
  readonly chargeReference: string;
}

export interface RefundOutcome {
  readonly status: "pending" | "succeeded" | "failed";
  readonly reference: string | null;
  readonly reason?: string;
}

/** `isAbout` tells whether the provider's object is the very charge on record: same reference, same amount. */
export type Notification = { readonly eventId: string } & (
  | {
      readonly subject: "charge";
      readonly outcome: ChargeOutcome;
      isAbout(charge: Money & { reference: string | null }): boolean;
    }
  | { readonly subject: "refund"; readonly refundId: string; readonly outcome: RefundOutcome }
  /** Its signature does not cover what it says. `confirm` asks the provider, and its answer is the notification. */
  | { readonly subject: "unconfirmed"; confirm(): Promise<Notification> }
  | { readonly subject: "other" }
);

export interface ProviderCredentials {
  readonly secretKey?: string;
  readonly webhookSecret?: string;
  /** Whether the key is for the provider's test system, where that has its own address. */
  readonly sandbox?: boolean;
}

/** One tenant's connection to a provider. A method throws only when it cannot tell what happened. */
export interface Provider {
  /** Registers the charge and moves no money, so that its reference is on record before any does. */
  prepare(charge: Charge): Promise<{ reference: string } | ChargeOutcome>;
  /** Takes the money, at most once for a reference. */
  confirm(reference: string, charge: Charge): Promise<ChargeOutcome>;
  /** How the charge stands, or null if it was never confirmed. */
  inspect(reference: string): Promise<ChargeOutcome | null>;
  /** Stops the charge if no money has moved, and reports how it ended. */
  withdraw(reference: string): Promise<ChargeOutcome>;
  /** Sends the refund, at most once for its id, and reports how it stands. */
  refund(repayment: Repayment): Promise<RefundOutcome>;
  /** Throws unless the signature and its time are good. */
  readNotification(raw: SignedRequest, now: Date): Notification;
}

export interface ProviderAdapter {
  readonly methods: readonly PaymentMethod[];
  connect(credentials: ProviderCredentials, settings: ProviderSettings & Pick<Settings, "publicUrl">): Provider;
  /** Absent if the provider has no key. */
  readonly key?: {
    /** Whether payments made with it move no real money. */
    isForTests(credentials: ProviderCredentials): boolean;
    /** Makes one call that changes nothing. If it fails, the error's `statusCode` is the provider's answer. */
    tryOut(credentials: ProviderCredentials, settings: ProviderSettings): Promise<unknown>;
  };
  /** Reads an unverified body only to learn whose secret to verify it with. */
  paymentIdIn(body: unknown): unknown;
}

export const SIGNATURE_TOLERANCE_SECONDS = 300;

export function badSignature(): Failure {
  return new Failure(
    "unauthenticated",
    "WEBHOOK_SIGNATURE_INVALID",
    "The signature is missing or wrong, or its timestamp is more than 5 minutes off",
  );
}

export function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return null;
  }
}
