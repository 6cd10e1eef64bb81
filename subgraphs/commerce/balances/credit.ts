// What a change has left the buyer with, until it is refunded or spent on another change.

import type { Context, Transaction } from "#kernel";
import { describeAmount, sumOf } from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import { orderReference } from "../orders/order-reference";
import type { Subject } from "./find-balance";
import { recordsOfSubject } from "./find-balance";
import type { LineMoney, MoneyRecords } from "./line-money";
import { moneyOfLine } from "./line-money";

/** Of a credit in a stock's own books, only what the line was paid can go back through commerce. */
export function creditInBooks({ paid, refunded, granted }: LineMoney, owed: number): number {
  return Math.max(0, Math.min(paid - granted, -owed - (granted - refunded)));
}

export async function creditOfLine(ctx: Context, line: Line, records: MoneyRecords): Promise<number> {
  const money = moneyOfLine(line, records);
  const owed = money.paid > 0 ? await ctx.ports.stock.find(line.kind)?.owed?.(ctx, bookingIdOf(line)) : undefined;
  return owed === undefined ? money.credit : creditInBooks(money, owed);
}

/** In the lines' order. */
export function creditByLine(ctx: Context, records: MoneyRecords): Promise<number[]> {
  return Promise.all(records.lines.map((line) => creditOfLine(ctx, line, records)));
}

/** Keeps a locked sale's credit before staff until it is gone. A stock with books of its own does that for its lines. */
export async function reviewCredit(tx: Transaction, subject: Subject): Promise<void> {
  const records = await recordsOfSubject(tx, subject);
  const own = records?.lines.filter(({ kind, changedAt }) => changedAt && !tx.ports.stock.find(kind)?.owed) ?? [];
  if (!records || !own[0]) return;
  const { tenantId, orderId, currency, id: lineId } = own[0];
  const matter = { tenantId, kind: "credit_owed", key: orderId ?? lineId } as const;
  const credit = sumOf(own, (line) => moneyOfLine(line, records).credit);
  if (credit === 0) return clearAttention(tx, matter);
  const whose = records.order ? `order ${orderReference(records.order)}` : `booking ${lineId}`;
  const summary = `A change has left ${whose} with a credit of ${describeAmount(credit, currency)}`;
  await raiseAttention(tx, { ...matter, summary, subjectId: matter.key, orderId });
}
