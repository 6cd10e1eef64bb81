import type { Money } from "#kernel";
import type { AuthorisationRequest, TransferStatus } from "../port";

export interface CardHold extends AuthorisationRequest {
  /** The idempotency key for every call about it. */
  readonly id: string;
}

export interface HoldOutcome {
  readonly status: "awaiting_card" | "authorised" | "declined" | "released";
  readonly clientSecret?: string | null;
  readonly actionUrl?: string | null;
  readonly reason?: string;
}

export interface CardCapture extends Money {
  /** The idempotency key for every call about it. */
  readonly id: string;
  readonly holdReference: string;
  /** The charge on the saved card, if an earlier try found the hold lapsed. */
  readonly reference: string | null;
}

export interface TransferOutcome {
  readonly status: TransferStatus;
  readonly reference: string | null;
  readonly receiptUrl?: string | null;
  readonly reason?: string;
  /** What was really taken, where someone captured it at the provider first. */
  readonly amount?: number;
}

/** Puts a reference on record before money can move under it. Returns the one that stands, or null to stop. */
export type KeepReference = (reference: string) => Promise<string | null>;

/** A provider that can hold an amount on a card. Every method is safe to repeat, and throws only when it cannot tell what happened. */
export interface CardProvider {
  authorise(hold: CardHold, reference: string | null, keep: KeepReference): Promise<HoldOutcome>;
  /** Takes the amount from the hold, or from the saved card if the hold has lapsed. */
  capture(capture: CardCapture, keep: KeepReference): Promise<TransferOutcome>;
  release(reference: string): Promise<void>;
}
