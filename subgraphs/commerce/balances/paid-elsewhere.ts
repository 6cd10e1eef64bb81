// A booking with no order can be paid to a channel, or to staff who only mark it so. That money is in no payment and no book.

import type { Transaction } from "#kernel";
import { describeAmount } from "#kernel";
import { raiseAttention } from "../attention/raise-attention";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import type { Facts } from "../orders/line-stock";
import type { MoneyRecords } from "./line-money";
import { costOf, moneyOfLine } from "./line-money";

/** Starts the key of an attention item about such money. */
export const PAID_ELSEWHERE = "elsewhere ";

export function paidElsewhere(line: Line, records: MoneyRecords & { readonly facts: Facts }): number {
  if (!records.facts.get(bookingIdOf(line))?.paidTo) return line.paidElsewhere;
  return Math.max(0, costOf(line) + line.overpaid - moneyOfLine(line, records).paid);
}

/** Foyer cannot give such money back, so staff are asked to, and close the item themselves. Returns what they are asked for. */
export async function flagPaidElsewhere(
  tx: Transaction,
  facts: Facts,
  { id, tenantId, currency }: Line,
  amount: number,
  occasion: string,
): Promise<number> {
  const booking = facts.get(id);
  if (amount <= 0 || booking?.paidTo === "channel") return 0;
  const summary = `Booking ${booking?.reference ?? id} was paid outside Foyer, and ${describeAmount(amount, currency)} of that is to go back`;
  await raiseAttention(tx, {
    tenantId,
    kind: "credit_owed",
    key: `${PAID_ELSEWHERE}${id} ${occasion}`,
    summary,
    subjectId: id,
  });
  return amount;
}
