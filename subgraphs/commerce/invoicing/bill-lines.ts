// What a bill shows of an order's lines and of its entries in the ledger. These are pure.
import { addUp, describeAmount, groupBy, type Levy, type LinePart, sumOf, type Taxed } from "#kernel";
import type { BillLine, BillSum } from "../../invoices/port";
import { costOf } from "../balances/line-money";
import type { Line } from "../lines/line.entity";
import { isEarning, type Posted } from "./posted-money";

export type Row = Omit<BillLine, "chargeId" | "date">;

const FEE = "Service fee";

function rowOfPart({ description, currency }: Line, part: LinePart): Row {
  const { name, date, quantity, discount, net, levies, gross } = part;
  const off = discount > 0 && `less a discount of ${describeAmount(discount, currency)}`;
  return { description: [description, name, date, off].filter(Boolean).join(", "), quantity, net, levies, gross };
}

/** The service fee is shared among the lines, and shown once. */
function feeRow(fees: readonly Taxed[]): Row[] {
  return fees.length > 0 ? [{ description: FEE, quantity: 1, ...addUp(fees) }] : [];
}

/** Each price and extra, as it was frozen at the sale. */
export function rowsAsSold(lines: readonly Line[]): Row[] {
  return [
    ...lines.flatMap((line) => line.parts.filter(({ type }) => type !== "fee").map((part) => rowOfPart(line, part))),
    ...feeRow(lines.flatMap(({ parts }) => parts.filter(({ type }) => type === "fee"))),
  ];
}

function credited(postings: readonly Posted[]): number {
  return 0 - sumOf(postings, ({ amount }) => amount);
}

function taxedOf(line: Line, postings: readonly Posted[]): Taxed {
  const sold = line.parts.flatMap(({ levies }) => levies);
  const levies = postings.flatMap(({ measure, accountCode, levyName: name, levyBasisPoints, amount }): Levy[] => {
    if (name === null) return [];
    const { ruleId = null, isIncluded = false } = sold.find((levy) => levy.name === name) ?? {};
    const isTax = measure === "tax";
    return [{ ruleId, name, accountCode, isTax, isIncluded, basisPoints: levyBasisPoints, amount: -amount }];
  });
  return { net: credited(postings.filter(({ levyName }) => levyName === null)), levies, gross: credited(postings) };
}

/** What one entry earned or gave back. A line that it sold whole is shown as it was sold. */
export function rowsOfEntry(lines: readonly Line[], asSold: readonly Line[], entry: readonly Posted[]): Row[] {
  const earnings = groupBy(entry.filter(isEarning), ({ lineId }) => lineId ?? "");
  const moved = lines.flatMap((line) => {
    const own = earnings.get(line.id);
    if (!own) return [];
    const taxed = taxedOf(line, own);
    const sold = asSold.find((candidate) => candidate.id === line.id && costOf(candidate) === taxed.gross);
    return [{ line, taxed, sold }];
  });

  return [
    ...rowsAsSold(moved.flatMap(({ sold }) => sold ?? [])),
    ...moved
      .filter(({ sold }) => !sold)
      .map(({ line, taxed }) => ({ description: line.description, quantity: 1, ...taxed })),
  ];
}

/** A room's share of the money passes to its hotel's books under this method. */
const PASSED_ON = "online";

export function paymentsIn(posted: readonly Posted[]): BillSum[] {
  return posted
    .filter(({ measure, method }) => measure === "money" && method !== PASSED_ON)
    .map(({ date, source, method, amount }) => {
      const direction = amount < 0 ? "Refund" : "Payment";
      const what = source === "dispute" ? "Dispute" : direction;
      return { date, description: `${what}, ${method?.replaceAll("_", " ")}`, amount };
    });
}

export function depositsIn(lines: readonly Line[], posted: readonly Posted[]): BillSum[] {
  return lines.flatMap(({ id, description }) => {
    const own = posted.filter(({ method, lineId }) => method === PASSED_ON && lineId === id);
    const amount = credited(own);
    return own[0] && amount !== 0 ? [{ date: own[0].date, description, amount }] : [];
  });
}
