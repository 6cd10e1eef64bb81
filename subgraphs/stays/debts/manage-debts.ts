import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  addDays,
  calendarDate,
  conflict,
  defineInput,
  describeAmount,
  invalidField,
  line,
  optional,
  type Transaction,
} from "#kernel";
import type { Posting } from "../../books/port";
import { deskMethod, moneyIn } from "../folios/folio.entity";
import { CHART } from "../ledger/account.entity";
import { accountCodeOf } from "../ledger/manage-accounts";
import { credit, debit, postEntry } from "../ledger/post-entry";
import { chosenProperty, propertyOf } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { decimalAmount, toPositiveMinor } from "../shared/amounts";
import { today } from "../shared/dates";
import { keyOf, lockOwned } from "../shared/rows";
import { type Debt, Debts, debtStates } from "./debt.entity";

const DAYS_TO_PAY = 30;

export const BillInput = defineInput("HotelBillInput", "A supplier's bill.", {
  party: line(200).describe("Who is owed."),
  description: line(500).describe("What it is for."),
  amount: decimalAmount("What is owed."),
  accountId: optional(keyOf("an account")).describe("The expense account; cost of sales if left out."),
  dueDate: optional(calendarDate).describe("In 30 days if left out."),
});
export type BillInput = z.output<typeof BillInput>;

export const DebtPaymentInput = defineInput(
  "HotelDebtPaymentInput",
  "Money received for an invoice, or paid for a bill.",
  {
    amount: decimalAmount("At most what is left."),
    method: deskMethod.describe("How it was paid."),
  },
);
export type DebtPaymentInput = z.output<typeof DebtPaymentInput>;

type NewDebt = Pick<Debt, "party" | "description" | "amount" | "folioId"> & { dueDate?: string };

/** A journal entry can never be changed, so it names the debt and not who owes it. */
function referenceOf({ side, number }: Debt): string {
  return `${side === "receivable" ? "Receivable" : "Payable"} ${number}`;
}

function openDebt(
  tx: Transaction,
  property: Property,
  debt: NewDebt & Pick<Debt, "side" | "accountCode">,
): Promise<Debt> {
  const date = today(tx, property);
  return tx.insert(Debts, {
    id: randomUUID(),
    ...placeOf(property),
    ...debt,
    paid: 0,
    status: "open",
    date,
    dueDate: debt.dueDate ?? addDays(date, DAYS_TO_PAY),
  });
}

/** The folio's payment by city ledger posts the entry. */
export function openReceivable(tx: Transaction, property: Property, debt: NewDebt): Promise<Debt> {
  return openDebt(tx, property, { ...debt, side: "receivable", accountCode: CHART.discounts.code });
}

export async function openPayable(
  tx: Transaction,
  property: Property,
  expense: { code: string },
  debt: NewDebt,
): Promise<Debt> {
  const opened = await openDebt(tx, property, { ...debt, side: "payable", accountCode: expense.code });
  const memo = `${referenceOf(opened)}: ${debt.description}`;
  await postEntry(tx, property, { source: "payable", subjectId: opened.id, key: "bill", memo }, [
    debit(expense, debt.amount),
    credit(CHART.payables, debt.amount),
  ]);
  return opened;
}

export async function recordBill(
  tx: Transaction,
  propertyKey: string | undefined,
  { accountId, ...bill }: BillInput,
): Promise<Debt> {
  const property = await chosenProperty(tx, propertyKey);
  const code = accountId ? await accountCodeOf(tx, property.id, accountId, "expense") : CHART.costOfSales.code;
  return openPayable(
    tx,
    property,
    { code },
    { ...bill, folioId: null, amount: toPositiveMinor(bill.amount, property.currency, "input.amount") },
  );
}

/** Takes an amount off a debt. `against` gives the other side, as a debit for an invoice and a credit for a bill. */
async function postRelief(
  tx: Transaction,
  debt: Debt,
  against: (amount: number) => Posting,
  amount: number,
  what: string,
): Promise<void> {
  const { id, side, description, paid } = debt;
  const postings =
    side === "receivable"
      ? [against(amount), credit(CHART.cityLedger, amount)]
      : [debit(CHART.payables, amount), against(-amount)];
  await postEntry(
    tx,
    await propertyOf(tx, debt),
    { source: side, subjectId: id, key: `${what}:${paid}`, memo: `${referenceOf(debt)}: ${what}, ${description}` },
    postings,
  );
}

export async function payDebt(tx: Transaction, key: string, input: DebtPaymentInput): Promise<Debt> {
  const debt = await lockOwned(tx, Debts, key, "Invoice or bill");
  if (debt.status !== "open") throw conflict("DEBT_INVALID_STATE", `The debt is ${debt.status}`);
  const [amount, left] = [toPositiveMinor(input.amount, debt.currency, "input.amount"), debt.amount - debt.paid];
  if (amount > left)
    throw invalidField("input.amount", `must be at most the ${describeAmount(left, debt.currency)} that is left`);
  debt.paid += amount;
  if (amount === left) debtStates.move(debt, "paid");
  // Reports by payment method are of takings, which a supplier's payment is not.
  const money = (moved: number): Posting => ({
    ...moneyIn(input.method, moved),
    ...(moved < 0 && { measure: undefined }),
  });
  await postRelief(tx, debt, money, amount, "payment");
  return debt;
}

export async function voidDebt(tx: Transaction, key: string): Promise<Debt> {
  const debt = await lockOwned(tx, Debts, key, "Invoice or bill");
  debtStates.move(debt, "void");
  await postRelief(tx, debt, (amount) => ({ code: debt.accountCode, amount }), debt.amount - debt.paid, "written off");
  return debt;
}
