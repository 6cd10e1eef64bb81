import type { Context } from "../context/context";
import type { SignedRequest } from "../inputs/signed-request";
import { Failure } from "../values/errors";
import type {
  OnlineMethod,
  PaymentAttempt,
  PaymentOutcome,
  PaymentReport,
  PaymentRequest,
  ProviderNotice,
  ProviderPayment,
  RefundOutcome,
  RefundRequest,
} from "./payment";

/** What a tenant gave to `configurePaymentProvider`. */
export interface ProviderCredentials {
  readonly secretKey?: string;
  readonly webhookSecret?: string;
  /** The only one that browsers are shown. */
  readonly publishableKey?: string;
  /** Of the tenant's account at the provider, as in ISO 3166. */
  readonly country?: string;
  /** Whether the tenant is a sandbox. */
  readonly sandbox?: boolean;
}

/**
 * One tenant's connection to a provider. No method is called inside a transaction, and any may be called again after a
 * crash. One throws only when it cannot tell what happened; a `statusCode` of 401 or 403 on the error blames the key.
 */
export interface ProviderConnection {
  /**
   * For a provider that gives payments ids of its own. It must move no money: Foyer stores the reference before it calls
   * `authorise`, and lets the buyer try again at once if this throws.
   */
  prepare?(attempt: PaymentAttempt): Promise<{ readonly reference: string } | PaymentOutcome>;
  /** Takes the money of a sale, or holds that of an authorisation, at most once for the attempt's id. */
  authorise(attempt: PaymentAttempt): Promise<PaymentOutcome>;
  /** How the payment stands, or null if `authorise` has not reached the provider. */
  inspect(payment: ProviderPayment): Promise<PaymentOutcome | null>;
  /** Takes money from a hold. After `lapsed`, Foyer charges the saved card through `prepare` and `authorise`. */
  capture?(capture: ProviderPayment): Promise<PaymentOutcome | "lapsed">;
  /** Stops a payment or frees a hold, if no money was taken, and reports how it ended. */
  release(payment: ProviderPayment): Promise<PaymentOutcome>;
  /** Sends the refund, at most once for its id, and reports how it stands. */
  refund(refund: RefundRequest): Promise<RefundOutcome>;
  /** All that the provider has on record of a payment, for the daily check. */
  audit?(payment: ProviderPayment): Promise<PaymentReport>;
  /**
   * Throws `badSignature()` unless the request is the provider's. Null if it says nothing that matters. If the provider must
   * be asked, return a function that does so. `payment` is the one that `subjectOf` named, if Foyer has it.
   */
  readNotification?(
    request: SignedRequest,
    payment: ProviderPayment | null,
  ): ProviderNotice | null | (() => Promise<ProviderNotice | null>);
}

/** A service that moves money. */
export interface PaymentProvider {
  /** Lower-case letters, digits and underscores. In upper case it is its value of the `PaymentProvider` enum. */
  readonly name: string;
  readonly description: string;
  readonly methods: readonly OnlineMethod[];
  /** Any, if left out. */
  readonly currencies?: readonly string[];
  /** What a tenant must give to configure it. */
  readonly requires: readonly Exclude<keyof ProviderCredentials, "sandbox">[];
  connect(credentials: ProviderCredentials, ctx: Context): ProviderConnection;

  /** Whether it takes authorisations, for which its connection needs `capture`. */
  readonly canHold?: boolean;
  /** It moves no money. It serves sandbox tenants only, needs no account, and is their default. */
  readonly isSimulated?: boolean;
  /** Throws `invalidField` for credentials that cannot be right. */
  checkCredentials?(credentials: ProviderCredentials): void;
  /** Why the provider is certain to refuse the payment, if it is. The buyer is then told, and nothing is recorded. */
  refusalOf?(request: PaymentRequest, credentials: ProviderCredentials): { reason: string; message: string } | null;
  /** Reads a notification's unverified JSON only to learn its payment, and so whose secret verifies it. */
  subjectOf?(body: unknown): { readonly paymentId?: unknown; readonly reference?: unknown };
  /** For `foyer doctor`. */
  readonly key?: {
    /** Whether payments made with it move no real money. */
    isForTests(credentials: ProviderCredentials): boolean;
    /** Makes one call that changes nothing. */
    tryOut(credentials: ProviderCredentials, ctx: Context): Promise<unknown>;
  };
}

/** Declares a payment provider, for a module's `paymentProviders`. */
export function definePaymentProvider(provider: PaymentProvider): PaymentProvider {
  return provider;
}

export const SIGNATURE_TOLERANCE_SECONDS = 300;

export function badSignature(): Failure {
  return new Failure(
    "unauthenticated",
    "WEBHOOK_SIGNATURE_INVALID",
    "The signature is missing or wrong, or its timestamp is more than 5 minutes off",
  );
}
