import { randomUUID } from "node:crypto";
import { applyChanges, type Context, groupBy, insertStatement, type Levy, sql, sumOf, type Transaction } from "#kernel";
import type { Posting } from "../../books/port";
import { invoiceFolio } from "../invoices/folio-bill";
import { CHART } from "../ledger/account.entity";
import { credit, debit, postEntry } from "../ledger/post-entry";
import { placeOf } from "../properties/property.entity";
import type { Stay } from "../reservations/stay";
import { today } from "../shared/dates";
import { noteCredit } from "./credit-owed";
import type { FolioTotals } from "./find-folios";
import {
  CHARGED,
  type Charge,
  Charges,
  loadPayments,
  moneyIn,
  PAID,
  type Payment,
  type PaymentMethod,
  Payments,
  UNPOSTED,
} from "./folio.entity";
import { announceCharges, announcePayment, announceSettled } from "./folio-events";
import { leviesOf, levyColumns, shownTaxCode } from "./levies";

// Every line of a folio is written here, with its journal entry. The caller holds the stay's lock.

export type NewCharge = Pick<Charge, "kind" | "description" | "accountCode" | "amount"> &
  Partial<Pick<Charge, "id" | "date" | "taxCode" | "shares">> & { readonly levies?: readonly Levy[] };

export async function totalsOf(ctx: Context, { folio }: Stay): Promise<FolioTotals & { unposted: number }> {
  const row = await ctx.row<{ charged: number; paid: number; unposted: number }>(sql`
    select ${CHARGED} as charged, ${PAID} as paid, ${UNPOSTED} as unposted from stays.folios where id = ${folio.id}`);
  const { charged = 0, paid = 0, unposted = 0 } = row ?? {};
  return { charged, paid, unposted, balance: charged - paid };
}

/** A transfer only moves a debt from one guest to another. */
function creditsOf(ctx: Context, { reservation }: Stay, charge: Charge): Posting[] {
  const { kind, accountCode, amount, total } = charge;
  if (kind === "transfer") return [credit(CHART.guests, total)];
  const isPos = kind === "pos" || (kind === "reversal" && accountCode === CHART.foodAndDrink.code);
  const sold = isPos ? { kind: "pos" } : { kind: "room", productId: reservation.rooms[0]?.roomTypeId };
  return ctx.ports.books.earnings(accountCode, { net: amount, levies: leviesOf(charge) }, sold);
}

export async function postCharges(tx: Transaction, stay: Stay, given: readonly NewCharge[]): Promise<Charge[]> {
  if (given.length === 0) return [];
  const { property, reservation, folio } = stay;
  const rows = given.map(({ date = today(tx, property), levies = [], taxCode = null, ...charge }) => ({
    id: randomUUID(),
    shares: null,
    ...charge,
    ...placeOf(property),
    folioId: folio.id,
    date,
    ...levyColumns(levies),
    taxCode: shownTaxCode(taxCode, levies),
    total: charge.amount + sumOf(levies, ({ amount }) => amount),
  }));
  const charges = await tx.rows<Charge>(sql`${insertStatement(Charges, rows)} returning ${Charges.columns}`);
  for (const [date, ofDate] of groupBy(charges, (charge) => charge.date)) {
    const memo = `${reservation.ref}: ${ofDate[0]?.description}${ofDate.length > 1 ? ` and ${ofDate.length - 1} more` : ""}`;
    await postEntry(
      tx,
      property,
      { source: "folio", subjectId: folio.id, key: `charge:${ofDate[0]?.id}`, date, memo },
      ofDate.flatMap((charge) => [debit(CHART.guests, charge.total), ...creditsOf(tx, stay, charge)]),
    );
  }
  await announceCharges(tx, stay);
  return charges;
}

export type NewPayment = Pick<Payment, "method" | "amount"> & Partial<Pick<Payment, "status" | "reference">>;

/** Until the guest arrives, their money is a deposit that the hotel owes them. A negative amount is a refund. */
export async function postPayment(
  tx: Transaction,
  stay: Stay,
  { method, amount, status = "succeeded", reference = null }: NewPayment,
): Promise<Payment> {
  const { property, reservation, folio } = stay;
  const beforeArrival = reservation.status === "confirmed";
  const received = beforeArrival ? "deposit" : "payment";
  const kind = amount < 0 ? "refund" : received;
  const payment = await tx.insert(Payments, {
    id: randomUUID(),
    ...placeOf(property),
    folioId: folio.id,
    kind,
    status,
    method,
    amount,
    reference,
    date: today(tx, property),
  });
  if (status === "succeeded") {
    const postings = [moneyIn(method, amount), credit(beforeArrival ? CHART.deposits : CHART.guests, amount)];
    await postEntry(
      tx,
      property,
      {
        source: "folio",
        subjectId: folio.id,
        key: `payment:${payment.id}`,
        memo: `${reservation.ref}: ${kind}, ${method.replace("_", " ")}`,
      },
      postings,
    );
  }
  announcePayment(tx, stay, payment);
  return payment;
}

/** A stay that is reinstated moves its money more than once, so each move has a key of its own. */
async function movePaid(
  tx: Transaction,
  stay: Stay,
  what: string,
  from: { code: string },
  to: { code: string },
): Promise<void> {
  const { paid } = await totalsOf(tx, stay);
  const heading = {
    subjectId: stay.folio.id,
    key: `deposits:${randomUUID()}`,
    memo: `${stay.reservation.ref}: ${what}`,
  };
  await postEntry(tx, stay.property, { source: "folio", ...heading }, [debit(from, paid), credit(to, paid)]);
}

/** Once a reservation is no longer awaited, its deposits count against what the guest owes. */
export function applyDeposits(tx: Transaction, stay: Stay): Promise<void> {
  return movePaid(tx, stay, "deposit applied", CHART.deposits, CHART.guests);
}

/** For a guest who is awaited again. */
export function holdAsDeposits(tx: Transaction, stay: Stay): Promise<void> {
  return movePaid(tx, stay, "deposit held again", CHART.guests, CHART.deposits);
}

/** What has been paid and not given back, by method, the latest first. */
export async function netPayments(ctx: Context, { folio }: Stay): Promise<Map<PaymentMethod, number>> {
  const net = new Map<PaymentMethod, number>();
  for (const { status, method, amount } of (await loadPayments(ctx, folio.id)).toReversed()) {
    if (status === "succeeded") net.set(method, (net.get(method) ?? 0) + amount);
  }
  return net;
}

/**
 * Gives back up to `most`, the way it came, and returns how much that was.
 * Money paid online goes back through its order until the guest is no longer awaited, and by bank transfer after.
 */
export async function refundPayments(tx: Transaction, stay: Stay, most: number, reference?: string): Promise<number> {
  let left = Math.max(0, most);
  const net = await netPayments(tx, stay);
  const ways = [...net];
  // Less what earlier transfers have already given back of it.
  if (stay.reservation.status !== "confirmed")
    ways.push(["transfer", (net.get("online") ?? 0) + Math.min(0, net.get("transfer") ?? 0)]);
  for (const [method, paid] of ways) {
    const amount = Math.min(left, paid);
    if (amount <= 0 || method === "online" || method === "city_ledger") continue;
    await postPayment(tx, stay, { method, amount: -amount, reference });
    left -= amount;
  }
  return Math.max(0, most) - left;
}

/** Closes the folio of a finished stay once nothing is owed either way, and invoices it. */
export async function closeIfSettled(tx: Transaction, stay: Stay): Promise<void> {
  const { property, reservation, folio } = stay;
  // An order's goodwill discounts a folio that stays closed, which takes a credit note.
  if (folio.status === "closed") return invoiceFolio(tx, stay);
  if (reservation.status === "confirmed" || reservation.status === "checked_in") return;
  const { balance } = await totalsOf(tx, stay);
  await noteCredit(tx, stay, -balance);
  if (balance !== 0) return;
  // A folio that was reopened keeps its invoice's date.
  applyChanges(folio, { status: "closed", closedOn: folio.closedOn ?? today(tx, property) });
  await invoiceFolio(tx, stay);
  await announceSettled(tx, stay);
}
