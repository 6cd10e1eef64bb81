import {
  type Context,
  type DataSubject,
  describeAmount,
  type ErasureObstacle,
  kindsWithBooks,
  type ObstacleKind,
  sql,
  sum,
  sumOf,
} from "#kernel";
import { owedByLine, recordsOfLine, recordsOfOrder } from "../balances/find-balance";
import { costOf, type MoneyRecords, moneyOfLine } from "../balances/line-money";
import { PAID_ELSEWHERE } from "../balances/paid-elsewhere";
import { lineOfBooking } from "../lines/find-lines";
import { bookingIdOf } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import { type Order, Orders, orderStatusAt } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";

/** A balance leaves out the lines of a domain that is switched off, but they are still owed. */
function owedWhileSwitchedOff(ctx: Context, records: MoneyRecords): number {
  const withBooks = kindsWithBooks(ctx.services.modules.installed);
  const unseen = records.lines.filter(
    ({ kind, cancelledAt }) => !cancelledAt && !ctx.ports.stock.find(kind) && !withBooks.includes(kind),
  );
  return sumOf(unseen, (line) => Math.max(0, costOf(line) + line.overpaid - moneyOfLine(line, records).paid));
}

/** Its lines count whoever they are for, and whether or not their module takes part in erasure. */
async function obstaclesOfOrder(ctx: Context, order: Order): Promise<ErasureObstacle[]> {
  const [{ id, currency }, name, now] = [order, `Order ${orderReference(order)}`, ctx.clock.now()];
  if (orderStatusAt(order, now) === "pending_payment")
    return [{ kind: "unpaid_order", id, description: `${name} is waiting to be paid` }];
  if (!order.paidAt) return [];
  const records = await recordsOfOrder(ctx, order);
  const standing = records.lines.filter(({ cancelledAt }) => !cancelledAt);
  const facts = await factsOf(ctx, standing);
  const obstacles = standing.flatMap((line): ErasureObstacle[] => {
    const booking = facts.get(bookingIdOf(line));
    if (!booking || booking.used) return [];
    // What is called off is not live, but its buyer is still to be refunded.
    if (booking.calledOff ? moneyOfLine(line, records).left === 0 : booking.endsAt <= now) return [];
    const [kind, state] = booking.calledOff
      ? (["refund_due", "is called off, and has not been refunded"] as const)
      : (["live_booking", "is live"] as const);
    return [{ kind, id: booking.id, description: `A booking of ${name.replace("Order", "order")} ${state}` }];
  });
  const balance = sum(await owedByLine(ctx, records)) + owedWhileSwitchedOff(ctx, records);
  if (balance > 0)
    obstacles.push({
      kind: "balance_due",
      id,
      description: `${name} has a balance of ${describeAmount(balance, currency)}`,
    });
  return obstacles;
}

/** A stock with books of its own speaks for its own credits. */
async function creditsLeft(ctx: Context, ids: readonly string[]): Promise<ErasureObstacle[]> {
  const changed = await ctx.rows<{ id: string }>(sql`
    select coalesce(booking_id, id) as id from commerce.order_lines
    where overpaid > 0 and (order_id = any(${ids}::uuid[]) or id = any(${ids}::uuid[]))
      and kind <> all(${kindsWithBooks(ctx.services.modules.installed)}::text[])`);
  const obstacles: ErasureObstacle[] = [];
  for (const { id } of changed) {
    const line = await lineOfBooking(ctx, id);
    const credit = line ? moneyOfLine(line, await recordsOfLine(ctx, line)).credit : 0;
    if (line && credit > 0)
      obstacles.push({
        kind: "refund_due",
        id,
        description: `A change has left a credit of ${describeAmount(credit, line.currency)}`,
      });
  }
  return obstacles;
}

function toGiveBackByHand(ctx: Context, ids: readonly string[]): Promise<ErasureObstacle[]> {
  return ctx.rows(sql`
    select 'refund_due' as kind, subject_id as id, summary as description from commerce.attention_items
    where subject_id = any(${ids}::uuid[]) and resolved_at is null and starts_with(key, ${PAID_ELSEWHERE})`);
}

interface OpenMoney {
  readonly kind: ObstacleKind;
  readonly id: string;
  readonly what: string;
  readonly amount: number;
  readonly currency: string;
  readonly state: string;
}

async function moneyInMotion(ctx: Context, ids: readonly string[]): Promise<ErasureObstacle[]> {
  const rows = await ctx.rows<OpenMoney>(sql`
    select 'payment_under_way' as kind, id, 'payment' as what, amount, currency,
      case when kind = 'authorisation' then 'is held on a card' else 'has no outcome yet' end as state
    from commerce.payments
    where id = any(${ids}::uuid[]) and (status in ('initiated', 'authorised', 'releasing') or status = 'pending' and (
      check_at is not null
      or exists (select from commerce.attention_items where subject_id = payments.id and resolved_at is null)))
    union all
    select 'refund_due', id, 'refund', amount, currency, case when is_owed then 'is still owed' else 'is on its way' end
    from commerce.refunds where id = any(${ids}::uuid[]) and (status = 'pending' or is_owed)
    union all
    select 'open_dispute', id, 'dispute', amount, currency, 'is open'
    from commerce.disputes where id = any(${ids}::uuid[]) and status in ('inquiry', 'open')`);
  return rows.map(({ kind, id, what, amount, currency, state }) => ({
    kind,
    id,
    description: `A ${what} of ${describeAmount(amount, currency)} ${state}`,
  }));
}

export async function findObstacles(ctx: Context, { ids }: DataSubject): Promise<ErasureObstacle[]> {
  const orders = await ctx.rows<Order>(sql`
    select ${Orders.columns} from commerce.orders where id = any(${ids}::uuid[]) order by created_at, id`);
  const obstacles = [];
  for (const order of orders) obstacles.push(...(await obstaclesOfOrder(ctx, order)));
  return [
    ...obstacles,
    ...(await creditsLeft(ctx, ids)),
    ...(await toGiveBackByHand(ctx, ids)),
    ...(await moneyInMotion(ctx, ids)),
  ];
}
