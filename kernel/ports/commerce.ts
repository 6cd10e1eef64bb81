import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { BuyerContact } from "../database/contact";

export interface LineCancellation {
  /** `buyer_request` refunds what the line's own terms allow, which may be nothing. `called_off` refunds all. */
  readonly ground: "buyer_request" | "called_off";
  readonly note?: string;
}

/** Each method locks the order and then calls its inventories, so call it before locking your own rows. */
export interface Orders {
  /** The order that a link's token opens, or null if the token is not a good order token. */
  openLink(ctx: Context, token: string, email?: string): Promise<string | null>;
  /** Who the order says that it is for. It takes no lock. */
  buyerOf(ctx: Context, orderId: string): Promise<BuyerContact | null>;
  /** Cancels an unpaid order and releases all that it holds. */
  cancel(tx: Transaction, orderId: string): Promise<void>;
  /**
   * Cancels paid lines of one order through `Inventory.takeBack`, and returns the amount that a job will refund.
   * Lines that are already cancelled are passed over.
   */
  cancelLines(
    tx: Transaction,
    orderId: string,
    lineIds: readonly string[],
    cancellation: LineCancellation,
  ): Promise<number>;
}

export interface SalesTerms {
  defaults(ctx: Context, tenantId: string): Promise<{ currency: string; timezone: string }>;
  /** Whether it has a provider's test key, with which anyone can pay for nothing. */
  hasTestKey(ctx: Context, tenantId: string): Promise<boolean>;
}

export interface Waitlists {
  /**
   * Gives what is free of a stock to those waiting for it. Call it before taking any of that stock for
   * someone else, and before locking it, so that nobody slips in ahead of the line.
   */
  serve(tx: Transaction, stockId: string): Promise<void>;
}
