import type { z } from "zod";
import type { Levy } from "#kernel";
import {
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderByParent,
  type RowOf,
  type Sql,
  sql,
  type Taxed,
  type ValueOf,
} from "#kernel";
import type { Posting } from "../../books/port";
import { CHART } from "../ledger/account.entity";
import { pricedColumns } from "../shared/rows";

export const FolioStatus = defineEnum("HotelFolioStatus", "Whether a folio can still change.", {
  open: "It takes charges and payments.",
  closed: "The stay is over and nothing is owed either way.",
});
export type FolioStatus = ValueOf<typeof FolioStatus>;

export const ChargeKind = defineEnum("HotelChargeKind", "What a line of a folio is for.", {
  room: "A night in a room.",
  addon: "A night's add-ons.",
  manual: "A charge posted by staff.",
  pos: "A POS order charged to the room.",
  penalty: "A cancellation or no-show fee.",
  discount: "An amount taken off.",
  transfer: "Charges moved to or from another folio.",
  reversal: "The undoing of an earlier line, by a void or because the stay was cancelled or shortened.",
});
export type ChargeKind = ValueOf<typeof ChargeKind>;

export const TaxCode = defineEnum("HotelTaxCode", "A tax on a charge.", {
  pb1: "Hotel and restaurant tax, at the property's rate.",
  ppn: "Value-added tax, at 11%.",
});
export type TaxCode = ValueOf<typeof TaxCode>;

export const PaymentKind = defineEnum("HotelPaymentKind", "Why money moved on a folio.", {
  deposit: "Paid before arrival.",
  payment: "Paid during or after the stay.",
  refund: "Given back. Its amount is negative.",
});
export type PaymentKind = ValueOf<typeof PaymentKind>;

export const PaymentStatus = defineEnum("HotelPaymentStatus", "Whether money moved.", {
  succeeded: "It did.",
  failed: "It was declined. The attempt is on record, and counts for nothing.",
});
export type PaymentStatus = ValueOf<typeof PaymentStatus>;

export const PaymentMethod = defineEnum("HotelPaymentMethod", "How money was paid.", {
  cash: "Cash.",
  card: "A card, on the hotel's own terminal.",
  qris: "A QRIS code.",
  transfer: "A bank transfer.",
  manual: "Taken by staff in some other way. It is booked as cash.",
  online: "Through an order. Only `payOrder` sets it.",
  city_ledger: "Moved to an invoice. Only a check-out sets it.",
});
export type PaymentMethod = ValueOf<typeof PaymentMethod>;

export const deskMethod: z.ZodType<PaymentMethod> = PaymentMethod.input.refine(
  (method) => method !== "online" && method !== "city_ledger",
  "must be cash, card, qris, transfer or manual",
);

/** The debit for money that came in, or the credit for a negative amount. */
export function moneyIn(method: PaymentMethod, amount: number): Posting {
  if (method === "city_ledger") return { code: CHART.cityLedger.code, amount };
  const { code } = method === "cash" || method === "manual" ? CHART.cash : CHART.bank;
  return { code, amount, measure: "money", method };
}

export const Folios = defineTable("stays.folios", {
  ...pricedColumns,
  reservationId: column.uuid(),
  status: column.text().$type<FolioStatus>(),
  closedOn: column.date().nullable(),
});
export type Folio = RowOf<typeof Folios>;

/** What a discount, a void or a transfer does to one charge. It has the sign of its line. */
export interface Share extends Taxed {
  /** Null for the nights that were not yet posted. */
  readonly chargeId: string | null;
  /** The line that it became on another folio. */
  readonly movedTo?: string;
  /** The line that it takes back, if it is for a stay that was cancelled or shortened. */
  readonly undoes?: string;
  /** It follows from a no-show, so reinstating the stay puts it back. */
  readonly forNoShow?: boolean;
}

export const Charges = defineTable("stays.folio_charges", {
  ...pricedColumns,
  folioId: column.uuid(),
  kind: column.text().$type<ChargeKind>(),
  date: column.date(),
  description: column.text(),
  accountCode: column.text(),
  amount: column.bigint(),
  service: column.bigint(),
  tax: column.bigint(),
  /** Read it with `leviesOf`. */
  levies: column.json<readonly Levy[]>().nullable(),
  taxCode: column.text().$type<TaxCode>().nullable(),
  total: column.bigint(),
  /** Null unless it adjusts other lines, and on every line of release 0.1.0. */
  shares: column.json<readonly Share[]>().nullable(),
});
export type Charge = RowOf<typeof Charges>;

export const Payments = defineTable("stays.folio_payments", {
  ...pricedColumns,
  folioId: column.uuid(),
  kind: column.text().$type<PaymentKind>(),
  status: column.text().$type<PaymentStatus>(),
  method: column.text().$type<PaymentMethod>(),
  date: column.date(),
  amount: column.bigint(),
  reference: column.text().nullable(),
});
export type Payment = RowOf<typeof Payments>;

export const loadCharges: Loader<readonly Charge[]> = loaderByParent(Charges, "folioId", sql`number`);
export const loadPayments: Loader<readonly Payment[]> = loaderByParent(Payments, "folioId", sql`number`);

// For statements that have `folios` in scope.
export const CHARGED: Sql = sql`(select coalesce(sum(total), 0)::bigint from stays.folio_charges where folio_id = folios.id)`;
export const PAID: Sql = sql`(
  select coalesce(sum(amount), 0)::bigint from stays.folio_payments where folio_id = folios.id and folio_payments.status = 'succeeded')`;
export const UNPOSTED: Sql = sql`(
  select coalesce(sum(total), 0)::bigint from stays.room_nights where reservation_id = folios.reservation_id and not posted and not released)`;
