import type { z } from "zod";
import {
  conflict,
  defineInput,
  describeAmount,
  flag,
  invalidField,
  line,
  type Managed,
  optional,
  sumOf,
  type Transaction,
  takeShare,
} from "#kernel";
import { type Debt, Debts, debtStates } from "../debts/debt.entity";
import { type Open, postVoid } from "../folios/adjust-charges";
import { tellOfRefund } from "../folios/credit-owed";
import { Folios } from "../folios/folio.entity";
import { chosenCharges } from "../folios/manage-folios";
import { leftOfOrder } from "../folios/order-money";
import { closeIfSettled, netPayments, postPayment, refundPayments } from "../folios/post-to-folio";
import { lockStay, type Stay } from "../reservations/stay";
import { decimalAmount, toPositiveMinor } from "../shared/amounts";
import { findOwned, keyOf, LOCKING } from "../shared/rows";
import { invoiceFolio } from "./folio-bill";

export const WaiverInput = defineInput("HotelWaiverInput", "An invoiced charge that the guest is let off.", {
  chargeId: keyOf("a charge of the folio"),
  amount: optional(decimalAmount("")).describe(
    "How much of it, with service and tax and in major units; all that is left of it if left out.",
  ),
  reason: line(200).describe("Why. The credit note shows it."),
  refund: optional(flag).describe(
    "Whether the hotel gives back what its desk took for it. Otherwise the folio opens again with that credit.",
  ),
});
export type WaiverInput = z.output<typeof WaiverInput>;

/** What is still owed on account is simply no longer owed. */
async function lowerDebt(tx: Transaction, stay: Stay, debt: Managed<Debt>, amount: number): Promise<void> {
  if (amount === debt.amount) debtStates.move(debt, "void");
  else debt.amount -= amount;
  if (debt.amount === debt.paid) debtStates.move(debt, "paid");
  await postPayment(tx, stay, { method: "city_ledger", amount: -amount, reference: debt.party });
}

async function giveBack(tx: Transaction, stay: Stay, waived: number, { refund, reason }: WaiverInput): Promise<void> {
  const debt = await tx.lock(Debts, { folioId: stay.folio.id, side: "receivable" }, LOCKING);
  const offDebt = debt?.status === "open" ? Math.min(waived, debt.amount - debt.paid) : 0;
  const owed = waived - offDebt;
  const held = sumOf([...(await netPayments(tx, stay))], ([method, paid]) => (method === "city_ledger" ? 0 : paid));
  const most = offDebt + held + (debt?.paid ?? 0);
  if (waived > most)
    throw invalidField(
      "input.amount",
      `must be at most ${describeAmount(most, stay.folio.currency)}, as the rest was written off unpaid`,
    );
  if (!refund && owed > Math.max(0, held))
    throw invalidField("input.refund", "must be true, as what was paid on account goes back by bank transfer");
  const online = Math.max(0, await leftOfOrder(tx, stay));
  if (refund && online > 0 && owed > Math.max(0, held - online) + (debt?.paid ?? 0))
    throw invalidField(
      "input.refund",
      "must be left out, as an order paid for this; then give it back with refundOrder",
    );
  if (debt && offDebt > 0) await lowerDebt(tx, stay, debt, offDebt);
  if (!refund) return;
  const refunded = await refundPayments(tx, stay, owed, reason);
  await tellOfRefund(tx, stay, refunded);
  const rest = owed - refunded;
  if (rest > 0) await postPayment(tx, stay, { method: "transfer", amount: -rest, reference: reason });
}

/** Voids all or part of a closed folio's charge, under a credit note. Returns the folio's id. */
export async function waiveCharge(tx: Transaction, key: string, input: WaiverInput): Promise<string> {
  const stay = await lockStay(tx, (await findOwned(tx, Folios, key, "Folio")).reservationId);
  const { folio, reservation } = stay;
  if (folio.status === "open")
    throw conflict("FOLIO_OPEN", `The folio of ${reservation.ref} is open, so void or discount the charge there`);
  const [left] = (await chosenCharges(tx, stay, [input.chargeId])) as [Required<Open>];
  const amount =
    input.amount === undefined ? left.gross : toPositiveMinor(input.amount, folio.currency, "input.amount");
  if (amount > left.gross)
    throw invalidField(
      "input.amount",
      `must be at most the ${describeAmount(left.gross, folio.currency)} that is left`,
    );
  folio.status = "open";
  await postVoid(tx, stay, takeShare(left, amount).taken, input.reason);
  await giveBack(tx, stay, amount, input);
  await invoiceFolio(tx, stay, input.reason);
  await closeIfSettled(tx, stay);
  return folio.id;
}
