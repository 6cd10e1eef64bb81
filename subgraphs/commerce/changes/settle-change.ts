// What a change does to a sale's money. It is pure, so a preview and the change itself cannot disagree.

import { sumOf } from "#kernel";
import { creditInBooks } from "../balances/credit";
import type { LineMoney } from "../balances/line-money";
import { costOf, creditAfter, moneyOfLine, overpaidAt } from "../balances/line-money";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import type { LineShare } from "../refunds/refund.entity";
import type { Figures, Step } from "./change.entity";
import { dealColumns } from "./change.entity";
import type { ChangeRequest } from "./request";
import type { Sale } from "./sale";

/** Money that was paid for one line, and now pays for another. */
export interface Transfer {
  readonly from: Line;
  readonly to: Line;
  readonly amount: number;
}

export interface Outcome {
  /** Every line as it is afterwards, with the new ones last. */
  readonly lines: readonly Line[];
  readonly transfers: readonly Transfer[];
  /** What is to be refunded of each line's credit. */
  readonly credits: readonly LineShare[];
  /** What the lines' prices leave to be paid, whatever a stock's own books have taken or charged. */
  readonly unpaid: number;
  readonly figures: Figures;
}

interface Account {
  line: Line;
  owed: number;
  credit: number;
  paid: number;
}

function accountOf(sale: Sale, line: Line, money: LineMoney, difference = 0): Account {
  const { paid, granted } = money;
  const inBooks = sale.owedInBooks.get(line.id);
  if (inBooks !== undefined)
    return { line, paid, owed: Math.max(0, inBooks + difference), credit: creditInBooks(money, inBooks + difference) };
  const owed = line.cancelledAt ? 0 : Math.max(0, costOf(line) + line.overpaid - paid);
  return { line, paid, owed, credit: creditAfter(line, granted) };
}

function accountAfter(sale: Sale, line: Line, step: Step | undefined, now: Date): Account {
  const money = moneyOfLine(line, sale);
  if (!step) return accountOf(sale, line, money);
  if (step.after) {
    const changed = {
      ...line,
      ...dealColumns(step.after),
      ...overpaidAt(line, money, costOf(step.after)),
      changedAt: now,
    };
    return accountOf(sale, changed, money, step.difference);
  }
  const { givenBack: credit = 0 } = step;
  const paidOut = line.overpaid - money.credit;
  const dropped = {
    ...line,
    overpaid: paidOut + credit,
    earlierGoodwill: money.granted - paidOut,
    changedAt: now,
    cancelledAt: now,
  };
  // A stock with its own books charges what the terms keep, even beyond what was paid.
  const owed = credit === 0 && sale.owedInBooks.has(line.id) ? accountOf(sale, line, money, step.difference).owed : 0;
  return { line: dropped, paid: money.paid, owed, credit };
}

/** Spends each line's credit on what the others owe. The accounts are changed. */
function setOff(accounts: readonly Account[]): Transfer[] {
  const transfers: Transfer[] = [];
  for (const from of accounts.filter(({ credit }) => credit > 0))
    for (const to of accounts) {
      const amount = Math.min(from.credit, to.owed);
      if (amount === 0) continue;
      from.line = { ...from.line, overpaid: Math.max(0, from.line.overpaid - amount) };
      from.credit -= amount;
      from.paid -= amount;
      to.owed -= amount;
      to.paid += amount;
      transfers.push({ from: from.line, to: to.line, amount });
    }
  return transfers;
}

/** `added` are the new lines. A buyer pays at once for what the change adds to the balance, and gets any credit back. */
export function settleChange(
  sale: Sale,
  steps: readonly Step[],
  added: readonly Line[],
  { by, refund: isAsked, now }: Pick<ChangeRequest, "by" | "refund"> & { readonly now: Date },
): Outcome {
  const stepOf = ({ id }: Line): Step | undefined => steps.find(({ lineId }) => lineId === id);
  const accounts = [
    ...sale.lines.map((line) => accountAfter(sale, line, stepOf(line), now)),
    ...added.map((line) => ({ line, paid: 0, owed: costOf(line), credit: 0 })),
  ];
  const transfers = setOff(accounts);

  const credits = accounts
    .filter(({ line, credit }) => credit > 0 && stepOf(line))
    .map(({ line, credit }) => ({ id: bookingIdOf(line), kind: line.kind, refunded: credit }));
  const refund = by === "buyer" || isAsked ? sumOf(credits, ({ refunded }) => refunded) : 0;
  const owedBefore = sumOf(sale.lines, (line) => accountOf(sale, line, moneyOfLine(line, sale)).owed);
  const owed = sumOf(accounts, (account) => account.owed);
  const due = by === "buyer" && sale.order ? Math.max(0, owed - owedBefore) : 0;
  return {
    lines: accounts.map(({ line }) => line),
    transfers,
    credits: refund > 0 ? credits : [],
    unpaid: sumOf(accounts, ({ line, paid }) =>
      line.cancelledAt ? 0 : Math.max(0, costOf(line) + line.overpaid - paid),
    ),
    figures: { due, refund, credit: sumOf(accounts, ({ credit }) => credit) - refund, balance: owed - due },
  };
}
