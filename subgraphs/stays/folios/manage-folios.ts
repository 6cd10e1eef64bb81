import type { z } from "zod";
import { conflict, defineInput, describeAmount, invalidField, line, optional, type Transaction } from "#kernel";
import { CHART } from "../ledger/account.entity";
import { accountCodeOf } from "../ledger/manage-accounts";
import { lockStay, lockStays, type Stay } from "../reservations/stay";
import { decimalAmount, toPositiveMinor } from "../shared/amounts";
import { findOwned, keyOf } from "../shared/rows";
import { type Charge, deskMethod, Folios, type Payment, PaymentStatus, TaxCode } from "./folio.entity";
import { namedTax } from "./levies";
import { closeIfSettled, type NewCharge, postCharges, postPayment, refundPayments, totalsOf } from "./post-to-folio";

export const ChargeInput = defineInput("HotelChargeInput", "A charge posted by staff.", {
  description: line(500).describe("What it is for."),
  amount: decimalAmount("Before tax."),
  taxCode: optional(TaxCode.input).describe("The tax to add, if any."),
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
  amount: decimalAmount("How much to move."),
});
export type TransferInput = z.output<typeof TransferInput>;

export const AdjustmentInput = defineInput("HotelAdjustmentInput", "An amount to take off or to give back.", {
  amount: decimalAmount("How much."),
  reason: line(200).describe("Why."),
});
export type AdjustmentInput = z.output<typeof AdjustmentInput>;

/** A line with the balance that it left, so that a repeated request gets the same answer. */
export type Posted<Line> = { line: Line; folioId: string; balance: number; currency: string };

function requireOpen(stay: Stay): Stay {
  if (stay.folio.status === "closed") throw conflict("FOLIO_CLOSED", `The folio of ${stay.reservation.ref} is closed`);
  return stay;
}

async function lockOpenFolio(tx: Transaction, key: string): Promise<Stay> {
  return requireOpen(await lockStay(tx, (await findOwned(tx, Folios, key, "Folio")).reservationId));
}

async function conclude<Line>(tx: Transaction, stay: Stay, line: Line): Promise<Posted<Line>> {
  await closeIfSettled(tx, stay);
  return { line, folioId: stay.folio.id, balance: (await totalsOf(tx, stay)).balance, currency: stay.folio.currency };
}

async function postOne(tx: Transaction, stay: Stay, charge: NewCharge): Promise<Posted<Charge>> {
  return conclude(tx, stay, (await postCharges(tx, stay, [charge]))[0] as Charge);
}

/** No more can be taken off a folio than the stay costs. */
async function deductible(tx: Transaction, stay: Stay, given: string): Promise<number> {
  const { currency } = stay.folio;
  const amount = toPositiveMinor(given, currency, "input.amount");
  const { charged, unposted } = await totalsOf(tx, stay);
  if (amount > charged + unposted)
    throw invalidField(
      "input.amount",
      `must be at most the ${describeAmount(charged + unposted, currency)} that the stay costs`,
    );
  return amount;
}

export async function addCharge(
  tx: Transaction,
  key: string,
  { description, taxCode, accountId, ...input }: ChargeInput,
): Promise<Posted<Charge>> {
  const stay = await lockOpenFolio(tx, key);
  const { id, currency } = stay.property;
  const amount = toPositiveMinor(input.amount, currency, "input.amount");
  const accountCode = accountId ? await accountCodeOf(tx, id, accountId, "revenue") : CHART.otherRevenue.code;
  const levies = taxCode ? [await namedTax(tx, stay.property, taxCode, amount)] : [];
  return postOne(tx, stay, { kind: "manual", description, accountCode, amount, levies, taxCode });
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

export async function addDiscount(tx: Transaction, key: string, input: AdjustmentInput): Promise<Posted<Charge>> {
  const stay = await lockOpenFolio(tx, key);
  return postOne(tx, stay, {
    kind: "discount",
    description: `Discount: ${input.reason}`,
    accountCode: CHART.discounts.code,
    amount: -(await deductible(tx, stay, input.amount)),
  });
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
  const amount = await deductible(tx, from, input.amount);
  const moved = { kind: "transfer", accountCode: CHART.guests.code } as const;
  await postOne(tx, to, { ...moved, description: `Transfer from ${from.reservation.ref}`, amount });
  return postOne(tx, from, { ...moved, description: `Transfer to ${to.reservation.ref}`, amount: -amount });
}

export async function refundCredit(tx: Transaction, key: string, input: AdjustmentInput): Promise<string> {
  const stay = await lockOpenFolio(tx, key);
  const { id, currency } = stay.folio;
  const amount = toPositiveMinor(input.amount, currency, "input.amount");
  const refunded = await refundPayments(tx, stay, Math.min(amount, -(await totalsOf(tx, stay)).balance), input.reason);
  if (refunded < amount)
    throw invalidField(
      "input.amount",
      `must be at most the ${describeAmount(refunded, currency)} that can be given back`,
    );
  await closeIfSettled(tx, stay);
  return id;
}
