// What a change has left the buyer with, until it is refunded or spent on another change.

import type { Context, Schedule, Transaction } from "#kernel";
import { describeAmount, forEachDue, MINUTE, sql, sumOf, transact } from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import { lineOfBooking } from "../lines/find-lines";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import { lockOrder } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import { lockBooking } from "../payments/lock-payment";
import type { Subject } from "./find-balance";
import { recordsOfLine, recordsOfSubject } from "./find-balance";
import type { LineMoney, MoneyRecords } from "./line-money";
import { moneyOfLine } from "./line-money";

const KEY = "change ";

export interface Credit {
  readonly credit: number;
  /** Of a credit in a stock's own books, only what the line was paid can go back through commerce. */
  readonly refundable: number;
}

/** `owed` is what a stock with books of its own says. */
export function creditOf({ paid, refunded, granted, credit: own }: LineMoney, owed: number | undefined): Credit {
  const credit = owed === undefined ? own : Math.max(0, -owed - (granted - refunded));
  return { credit, refundable: Math.max(0, Math.min(paid - granted, credit)) };
}

export async function creditOfLine(ctx: Context, line: Line, records: MoneyRecords): Promise<Credit> {
  return creditOf(moneyOfLine(line, records), await ctx.ports.stock.find(line.kind)?.owed?.(ctx, bookingIdOf(line)));
}

export async function creditOfDropped(ctx: Context, bookingId: string): Promise<number> {
  const line = await lineOfBooking(ctx, bookingId);
  return line?.cancelledAt && line.overpaid > 0 ? moneyOfLine(line, await recordsOfLine(ctx, line)).credit : 0;
}

export async function creditOfSale(ctx: Context, records: MoneyRecords): Promise<number> {
  return sumOf(
    await Promise.all(records.lines.map((line) => creditOfLine(ctx, line, records))),
    ({ credit }) => credit,
  );
}

/** Keeps a locked sale's credit before staff until it is gone. A stock with books of its own lists what is left of a booking that is over. */
export async function reviewCredit(tx: Transaction, subject: Subject): Promise<void> {
  const records = await recordsOfSubject(tx, subject);
  const changed = records?.lines.filter(({ changedAt }) => changedAt) ?? [];
  if (!records || !changed[0]) return;
  const facts = await factsOf(
    tx,
    changed.filter(({ kind, cancelledAt }) => tx.ports.stock.find(kind)?.owed && !(cancelledAt && subject.orderId)),
  );
  const isOver = (line: Line): boolean =>
    Boolean(facts.get(bookingIdOf(line))?.used && !facts.get(bookingIdOf(line))?.isUnderWay);
  const credit = sumOf(
    await Promise.all(changed.filter((line) => !isOver(line)).map((line) => creditOfLine(tx, line, records))),
    (own) => own.credit,
  );

  const { tenantId, orderId, currency, id: lineId } = changed[0];
  const subjectId = orderId ?? lineId;
  const matter = { tenantId, kind: "credit_owed", key: `${KEY}${subjectId}` } as const;
  if (credit === 0) return clearAttention(tx, matter);
  const whose = records.order
    ? `order ${orderReference(records.order)}`
    : `booking ${facts.get(lineId)?.reference ?? lineId}`;
  const summary = `A change has left ${whose} with a credit of ${describeAmount(credit, currency)}`;
  await raiseAttention(tx, { ...matter, summary, subjectId, orderId });
}

/** A stock's own books can settle a credit without commerce hearing of it. */
export const reviewCredits: Schedule = {
  name: "review-credits",
  everyMilliseconds: 5 * MINUTE,
  async run(ctx) {
    const open = await ctx.rows<Subject>(sql`
      select tenant_id as "tenantId", order_id as "orderId", case when order_id is null then subject_id end as "lineId"
      from commerce.attention_items where resolved_at is null and kind = 'credit_owed' and starts_with(key, ${KEY})
      order by random() limit 200`);
    await forEachDue(ctx, open, (own, subject) =>
      transact(own, async (tx) => {
        await (subject.orderId ? lockOrder(tx, subject.orderId) : lockBooking(tx, String(subject.lineId)));
        await reviewCredit(tx, subject);
      }),
    );
  },
};
