import { randomUUID } from "node:crypto";
import {
  type Context,
  column,
  defineEnum,
  defineTable,
  HOUR,
  type Loader,
  later,
  loaderById,
  loaderByParent,
  type Managed,
  MINUTE,
  type NextAction,
  type PaymentKind,
  type RowOf,
  States,
  sql,
  type Transaction,
  type ValueOf,
} from "#kernel";

const BY_HAND = {
  cash: "Cash, which staff record.",
  card_terminal: "A card on the seller's own terminal, which staff record.",
  bank_transfer: "A bank transfer, which staff record.",
};

export const DeskMethod = defineEnum("DeskPaymentMethod", "How money moves with no provider.", BY_HAND);
export type DeskMethod = ValueOf<typeof DeskMethod>;

export const PaymentMethod = defineEnum("PaymentMethod", "How the buyer pays.", {
  pix: "A Brazilian instant transfer.",
  credit_card: "A credit card.",
  debit_card: "A debit card.",
  payment_page: "Whatever the buyer chooses on the provider's own page.",
  ...BY_HAND,
});
export type PaymentMethod = ValueOf<typeof PaymentMethod>;

export const PaymentStatus = defineEnum("PaymentStatus", "How one attempt to pay stands.", {
  initiated: "Recorded, with no answer from the provider yet.",
  pending: "Waiting for the buyer or the bank.",
  approved: "The money was taken.",
  denied: "No money was taken. The buyer may try again.",
});
export type PaymentStatus = ValueOf<typeof PaymentStatus>;

/** Only an authorisation has the further ones. It is never `approved`, so every approved payment is money taken. */
export type PaymentState = PaymentStatus | "authorised" | "captured" | "releasing" | "released";

const states = (moves: Partial<Record<PaymentState, PaymentState[]>>): States<PaymentState> =>
  new States<PaymentState>("payment", "ORDER_INVALID_STATE", {
    ...{
      initiated: [],
      pending: [],
      approved: [],
      denied: [],
      authorised: [],
      captured: [],
      releasing: [],
      released: [],
    },
    ...moves,
  });
const TAKING: PaymentState[] = ["pending", "approved", "denied"];
const HOLDING: PaymentState[] = ["pending", "authorised", "denied", "releasing"];

/** Only forwards, so an older notification never undoes a newer one. A sale's money can still arrive after a denial. */
export const PAYMENT_STATES: Readonly<Record<PaymentKind, States<PaymentState>>> = {
  sale: states({ initiated: TAKING, pending: TAKING, denied: ["approved"] }),
  authorisation: states({
    initiated: HOLDING,
    pending: HOLDING,
    authorised: ["captured", "releasing"],
    releasing: ["released"],
  }),
  capture: states({ initiated: TAKING, pending: TAKING }),
};

/** What a payment paid of one line, with its fee. */
export interface PaidShare {
  /** The booking's. */
  readonly id: string;
  readonly kind: string;
  readonly paid: number;
}

/** What a provider gave back beyond what was left of a payment, as when staff had already refunded it in cash. */
export interface ExcessRefund {
  readonly reference: string;
  readonly amount: number;
  /** When Foyer heard of it, in ISO 8601. */
  readonly at: string;
}

export const Payments = defineTable("commerce.payments", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** It belongs to an order, or else to a line that has none. */
  orderId: column.uuid().nullable(),
  /** Such a line has its booking's id. */
  lineId: column.uuid().nullable(),
  kind: column.text().$type<PaymentKind>(),
  /** For a capture. */
  authorisationId: column.uuid().nullable(),
  /** Null when there was nothing to pay, or staff took the money. */
  provider: column.text().nullable(),
  method: column.text().$type<PaymentMethod>(),
  status: column.text().$type<PaymentState>(),
  amount: column.bigint(),
  currency: column.text(),
  /** Read them with `sharesOfPayment`. */
  shares: column.json<readonly PaidShare[]>().nullable(),
  /** It is too little to confirm its order, so it has no shares yet. Only staff record such a payment. */
  isWaiting: column.boolean(),
  /** The buyer's change that it is to pay for. */
  changeId: column.uuid().nullable(),
  /** What it was to pay for has changed, so any money that it still takes goes back. */
  isWithdrawn: column.boolean(),
  /** They are a loss, and no refund of the order. */
  excessRefunds: column.json<readonly ExcessRefund[]>().nullable(),
  /** Set on an attempt to pay a balance. Any other has its order's deadline. */
  expiresAt: column.datetime().nullable(),
  /** The provider's, or else what staff noted. */
  reference: column.text().nullable(),
  /** The provider's id for the money itself. */
  transactionId: column.text().nullable(),
  /** Kept only until the attempt is settled, so that it can be resumed. */
  sealedInstrument: column.text().nullable(),
  sealedNextAction: column.text().nullable(),
  /** For an authorisation, why its card was last refused, when it was given or when it was charged. */
  declineReason: column.text().nullable(),
  /** The provider's own words, for staff. */
  explanation: column.text().nullable(),
  receiptUrl: column.text().nullable(),
  /** When to ask the provider again. Null once settled. */
  checkAt: column.datetime().nullable(),
  /** Null also for one that an earlier release approved. */
  approvedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Payment = RowOf<typeof Payments>;

export const loadPayment: Loader<Payment | null> = loaderById(Payments);
export const loadPaymentsOfOrder: Loader<readonly Payment[]> = loaderByParent(Payments, "orderId", sql`created_at, id`);
/** For a line that has no order. */
export const loadPaymentsOfLine: Loader<readonly Payment[]> = loaderByParent(Payments, "lineId", sql`created_at, id`);

/** What the payer gave to pay with. */
export interface Instrument {
  readonly cardToken?: string;
  readonly returnUrl?: string;
  readonly taxId?: string;
  /** Given where there is no order to name them. */
  readonly payer?: { readonly name: string; readonly email: string | null };
}

/** When to ask a provider again: after a quarter of the matter's age, between a minute and an hour. */
export function nextCheck(createdAt: Date, now: Date): Date {
  return later(now, Math.min(HOUR, Math.max(MINUTE, (now.getTime() - createdAt.getTime()) / 4)));
}

type NewPayment = Pick<Payment, "tenantId" | "kind" | "provider" | "method" | "amount" | "currency"> & Partial<Payment>;

/** Records an attempt, which the reconciler finishes if its caller does not. */
export function openPayment(
  tx: Transaction,
  payment: NewPayment,
  instrument: Instrument = {},
): Promise<Managed<Payment>> {
  const now = tx.clock.now();
  return tx.insert(Payments, {
    id: randomUUID(),
    orderId: null,
    lineId: null,
    authorisationId: null,
    status: "initiated",
    shares: [],
    isWaiting: false,
    changeId: null,
    isWithdrawn: false,
    excessRefunds: null,
    expiresAt: null,
    reference: null,
    transactionId: null,
    sealedInstrument: tx.vault.seal(JSON.stringify(instrument)),
    sealedNextAction: null,
    declineReason: null,
    explanation: null,
    receiptUrl: null,
    checkAt: nextCheck(now, now),
    approvedAt: null,
    createdAt: now,
    ...payment,
  });
}

export function nextActionOf({ sealedNextAction }: Payment, ctx: Context): NextAction | null {
  if (!sealedNextAction) return null;
  const text = ctx.vault.open(sealedNextAction);
  // Release 0.1.0 sealed an authorisation's client secret by itself.
  return text.startsWith("{") ? JSON.parse(text) : { type: "three_d_secure", clientSecret: text };
}
