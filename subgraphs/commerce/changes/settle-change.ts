// What a change does to a sale's money. It is pure, so a preview and the change itself cannot disagree.

import { sum, sumOf } from "#kernel";
import { creditOf } from "../balances/credit";
import type { LineMoney } from "../balances/line-money";
import { costOf, creditAfter, moneyOfLine, overpaidAt, takeInTiers } from "../balances/line-money";
import { paidElsewhere } from "../balances/paid-elsewhere";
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
  /** For each of the lines: how much of what is due is for it, and what it owes beyond that. */
  readonly dueByLine: readonly number[];
  readonly balanceByLine: readonly number[];
}

interface Account {
  line: Line;
  owed: number;
  /** The part of its credit that commerce can move. */
  credit: number;
  /** The rest, which its stock's own books took. */
  creditElsewhere: number;
  paid: number;
}

function accountOf(sale: Sale, line: Line, money: LineMoney, difference = 0): Account {
  const { paid, granted } = money;
  const inBooks = sale.owedInBooks.get(line.id);
  const { credit, refundable } = creditOf(
    { ...money, credit: creditAfter(line, granted) },
    inBooks === undefined ? undefined : inBooks + difference,
  );
  const unpaid = line.cancelledAt ? 0 : costOf(line) + line.overpaid - paid - line.paidElsewhere;
  const owed = Math.max(0, inBooks === undefined ? unpaid : inBooks + difference);
  return { line, paid, owed, credit: refundable, creditElsewhere: credit - refundable };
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
    const outside = paidElsewhere(line, sale);
    const stillUsed = Math.min(outside, Math.max(0, costOf(changed) + changed.overpaid - money.paid));
    const account = accountOf(sale, { ...changed, paidElsewhere: stillUsed }, money, step.difference);
    return { ...account, creditElsewhere: account.creditElsewhere + outside - stillUsed };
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
  const inBooks = sale.owedInBooks.has(line.id) ? accountOf(sale, line, money, step.difference) : null;
  // Goodwill has come off its charges already, so dropping them frees that much less.
  const freed = inBooks ? inBooks.credit + inBooks.creditElsewhere - dropped.earlierGoodwill : 0;
  const creditElsewhere = Math.max(0, freed - credit);
  return { line: dropped, paid: money.paid, owed: credit === 0 ? (inBooks?.owed ?? 0) : 0, credit, creditElsewhere };
}

/** Spends each line's credit on what the others owe, in their order. The accounts are changed. */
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

/** `added` are the new lines. A buyer pays at once for what the change adds to the balance, and gets back any credit that it leaves. */
export function settleChange(
  sale: Sale,
  steps: readonly Step[],
  added: readonly Line[],
  { by, refund: isAsked, now }: Pick<ChangeRequest, "by" | "refund"> & { readonly now: Date },
): Outcome {
  const stepOf = ({ id }: Line): Step | undefined => steps.find(({ lineId }) => lineId === id);
  const accounts = [
    ...sale.lines.map((line) => accountAfter(sale, line, stepOf(line), now)),
    ...added.map((line) => ({ line, paid: 0, owed: costOf(line), credit: 0, creditElsewhere: 0 })),
  ];
  const before = sale.lines.map((line) => accountOf(sale, line, moneyOfLine(line, sale)));
  // A balance that the change lets off is no credit that could be spent on something else.
  const stillOwed = accounts.map(({ owed }, index) => Math.min(owed, before[index]?.owed ?? 0));
  const isDearer = (account: Account): boolean => account.owed > (stillOwed[accounts.indexOf(account)] ?? 0);
  const transfers = setOff([...accounts.filter(isDearer), ...accounts.filter((account) => !isDearer(account))]);
  const credits = accounts.flatMap(({ line, credit }, index) => {
    // A credit that staff have left is theirs to pay out, unless its line is dropped.
    const refunded = credit - (by === "buyer" && !line.cancelledAt ? (before[index]?.credit ?? 0) : 0);
    return refunded > 0 && stepOf(line) ? [{ id: bookingIdOf(line), kind: line.kind, refunded }] : [];
  });
  const refund = by === "buyer" || isAsked ? sumOf(credits, ({ refunded }) => refunded) : 0;

  const owed = sumOf(accounts, (account) => account.owed);
  const due = by === "buyer" && sale.order ? Math.max(0, owed - sum(stillOwed)) : 0;
  const dueByLine = takeInTiers(due, [
    accounts.map((account, index) => Math.max(0, account.owed - (stillOwed[index] ?? 0))),
  ]);
  return {
    lines: accounts.map(({ line }) => line),
    transfers,
    dueByLine,
    balanceByLine: accounts.map((account, index) => account.owed - (dueByLine[index] ?? 0)),
    credits: refund > 0 ? credits : [],
    unpaid: sumOf(accounts, ({ line, paid }) =>
      line.cancelledAt ? 0 : Math.max(0, costOf(line) + line.overpaid - paid),
    ),
    figures: {
      due,
      refund,
      credit: sumOf(accounts, ({ credit, creditElsewhere }) => credit + creditElsewhere) - refund,
      balance: owed - due,
    },
  };
}
