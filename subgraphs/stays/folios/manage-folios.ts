import type { z } from "zod";
import {
  addUp,
  conflict,
  defineInput,
  describeAmount,
  id,
  invalidField,
  line,
  listOf,
  notFound,
  optional,
  type Taxed,
  type Transaction,
} from "#kernel";
import { CHART } from "../ledger/account.entity";
import { accountCodeOf } from "../ledger/manage-accounts";
import { lockStay, lockStays, type Stay } from "../reservations/stay";
import { decimalAmount, toPositiveMinor } from "../shared/amounts";
import { findOwned, isNamedBy, keyOf } from "../shared/rows";
import { type Open, openChargesOf, postDiscount, postTransfer, postVoid } from "./adjust-charges";
import { isChangeFee } from "./change-fees";
import { tellOfRefund } from "./credit-owed";
import { type Charge, deskMethod, Folios, loadCharges, type Payment, PaymentStatus, TaxCode } from "./folio.entity";
import { namedTax } from "./levies";
import { closeIfSettled, postCharges, postPayment, refundPayments, totalsOf } from "./post-to-folio";

export const ChargeInput = defineInput("HotelChargeInput", "A charge posted by staff.", {
  description: line(500).describe("What it is for."),
  amount: decimalAmount("Before tax, except for that of rules which are included in a price."),
  taxRuleIds: optional(listOf(id, 20)).describe("The tenant's `taxRules` that fall on it, whatever they apply to."),
  taxCode: optional(TaxCode.input).describe("One of Indonesia's taxes to add, in place of rules."),
  accountId: optional(keyOf("an account")).describe("The revenue account; other revenue if left out."),
});
export type ChargeInput = z.output<typeof ChargeInput>;

export const PaymentInput = defineInput("HotelPaymentInput", "Money that the hotel has taken itself.", {
  amount: decimalAmount("What was paid."),
  method: deskMethod.describe("How."),
  reference: optional(line(200)).describe("A slip's or a transfer's number."),
  status: optional(PaymentStatus.input).describe("FAILED puts a declined attempt on record."),
});
export type PaymentInput = z.output<typeof PaymentInput>;

export const TransferInput = defineInput("HotelTransferInput", "Charges that another guest takes over.", {
  toFolioId: keyOf("an open folio of the same hotel"),
  chargeIds: optional(listOf(keyOf("a charge"), 100)).describe("The charges to move, by their ids or numbers."),
  amount: optional(decimalAmount("")).describe(
    'How much to move with service and tax, in major units, such as "120.50". All that is left of `chargeIds` if left out. It takes a charge of just that amount, or else the oldest first and then the nights to come.',
  ),
});
export type TransferInput = z.output<typeof TransferInput>;

export const AdjustmentInput = defineInput("HotelAdjustmentInput", "An amount to take off or to give back.", {
  amount: decimalAmount("How much."),
  reason: line(200).describe("Why."),
});
export type AdjustmentInput = z.output<typeof AdjustmentInput>;

export const VoidInput = defineInput("HotelVoidInput", "A charge that should not have been made.", {
  chargeId: keyOf("a charge of the folio"),
  reason: line(200).describe("Why. The folio shows it."),
});
export type VoidInput = z.output<typeof VoidInput>;

/** A line with the balance that it left, so that a repeated request gets the same answer. */
export type Posted<Line> = { line: Line; folioId: string; balance: number; currency: string };

function requireOpen(stay: Stay): Stay {
  if (stay.folio.status === "closed") throw conflict("FOLIO_CLOSED", `The folio of ${stay.reservation.ref} is closed`);
  return stay;
}

async function lockOpenFolio(tx: Transaction, key: string): Promise<Stay> {
  return requireOpen(await lockStay(tx, (await findOwned(tx, Folios, key, "Folio")).reservationId));
}

/** For a discount or a void, which may have come off a change fee that the stay's order shows. */
async function concludeLetOff(tx: Transaction, stay: Stay, line: Charge): Promise<Posted<Charge>> {
  const { orderId, orderLineId } = stay.reservation;
  if (orderId && orderLineId && (await loadCharges(tx, stay.folio.id)).some(isChangeFee))
    tx.ports.orders.followWaivedFees(tx, orderId, orderLineId);
  return conclude(tx, stay, line);
}

async function conclude<Line>(tx: Transaction, stay: Stay, line: Line): Promise<Posted<Line>> {
  await closeIfSettled(tx, stay);
  return { line, folioId: stay.folio.id, balance: (await totalsOf(tx, stay)).balance, currency: stay.folio.currency };
}

/** What is left of the charges that the caller named, or else of the whole stay. */
export async function chosenCharges(tx: Transaction, stay: Stay, keys: readonly string[] | undefined): Promise<Open[]> {
  const open = await openChargesOf(tx, stay);
  if (!keys) return open;
  const charges = await loadCharges(tx, stay.folio.id);
  const chosen = keys.map((key) => {
    const charge = charges.find((own) => isNamedBy(own, key));
    if (!charge) throw notFound("Charge");
    const left = open.find(({ chargeId }) => chargeId === charge.id);
    if (!left) throw conflict("CHARGE_NOT_OPEN", `Nothing is left of "${charge.description}" to take off this folio`);
    return left;
  });
  return [...new Set(chosen)];
}

/** No more can be taken off a folio than the stay costs. */
function deductible({ folio: { currency } }: Stay, given: string, among: readonly Open[], areNamed: boolean): number {
  const [amount, most] = [toPositiveMinor(given, currency, "input.amount"), addUp(among).gross];
  const what = areNamed ? "that is left of the charges" : "that the stay costs";
  if (amount > most)
    throw invalidField("input.amount", `must be at most the ${describeAmount(most, currency)} ${what}`);
  return amount;
}

async function taxCharge(
  tx: Transaction,
  { property }: Stay,
  { amount, taxCode, taxRuleIds }: ChargeInput,
): Promise<Pick<Taxed, "net" | "levies">> {
  const price = toPositiveMinor(amount, property.currency, "input.amount");
  if (!taxRuleIds?.length) return { net: price, levies: taxCode ? [await namedTax(tx, property, taxCode, price)] : [] };
  if (taxCode) throw invalidField("input.taxCode", "cannot be given with taxRuleIds");
  return (await tx.ports.pricing.bookOf(tx, property.tenantId)).priceByRules(price, taxRuleIds, "input.taxRuleIds");
}

export async function addCharge(tx: Transaction, key: string, input: ChargeInput): Promise<Posted<Charge>> {
  const { description, taxCode, accountId } = input;
  const stay = await lockOpenFolio(tx, key);
  const { net: amount, levies } = await taxCharge(tx, stay, input);
  const accountCode = accountId
    ? await accountCodeOf(tx, stay.property.id, accountId, "revenue")
    : CHART.otherRevenue.code;
  const [charge] = await postCharges(tx, stay, [{ kind: "manual", description, accountCode, amount, levies, taxCode }]);
  return conclude(tx, stay, charge as Charge);
}

export async function addPayment(tx: Transaction, key: string, input: PaymentInput): Promise<Posted<Payment>> {
  const stay = await lockOpenFolio(tx, key);
  return conclude(
    tx,
    stay,
    await postPayment(tx, stay, {
      ...input,
      amount: toPositiveMinor(input.amount, stay.folio.currency, "input.amount"),
    }),
  );
}

export async function addDiscount(
  tx: Transaction,
  key: string,
  input: AdjustmentInput,
  chargeIds?: readonly string[],
): Promise<Posted<Charge>> {
  const stay = await lockOpenFolio(tx, key);
  const among = await chosenCharges(tx, stay, chargeIds);
  const amount = deductible(stay, input.amount, among, chargeIds !== undefined);
  return concludeLetOff(tx, stay, await postDiscount(tx, stay, `Discount: ${input.reason}`, amount, among));
}

export async function voidCharge(tx: Transaction, key: string, input: VoidInput): Promise<Posted<Charge>> {
  const stay = await lockOpenFolio(tx, key);
  const [left] = await chosenCharges(tx, stay, [input.chargeId]);
  return concludeLetOff(tx, stay, await postVoid(tx, stay, left as Required<Open>, input.reason));
}

export async function transferCharges(tx: Transaction, key: string, input: TransferInput): Promise<Posted<Charge>> {
  const source = await findOwned(tx, Folios, key, "Folio");
  const target = await findOwned(tx, Folios, input.toFolioId, "Folio");
  if (target.id === source.id || target.propertyId !== source.propertyId)
    throw invalidField("input.toFolioId", "must be another folio of the same hotel");
  const [from, to] = (await lockStays(tx, [source.reservationId, target.reservationId])).map(requireOpen) as [
    Stay,
    Stay,
  ];
  const { chargeIds, amount: given } = input;
  if (!chargeIds && given === undefined) throw invalidField("input.amount", "or chargeIds is required");
  const among = await chosenCharges(tx, from, chargeIds);
  const amount = given === undefined ? addUp(among).gross : deductible(from, given, among, chargeIds !== undefined);
  const taken = await postTransfer(tx, from, to, amount, among);
  await closeIfSettled(tx, to);
  return conclude(tx, from, taken);
}

export async function refundCredit(tx: Transaction, key: string, input: AdjustmentInput): Promise<string> {
  const stay = await lockOpenFolio(tx, key);
  const { id, currency } = stay.folio;
  const amount = toPositiveMinor(input.amount, currency, "input.amount");
  const refunded = await refundPayments(tx, stay, Math.min(amount, -(await totalsOf(tx, stay)).balance), input.reason);
  await tellOfRefund(tx, stay, refunded);
  if (refunded < amount)
    throw invalidField(
      "input.amount",
      `must be at most the ${describeAmount(refunded, currency)} that can be given back`,
    );
  await closeIfSettled(tx, stay);
  return id;
}
