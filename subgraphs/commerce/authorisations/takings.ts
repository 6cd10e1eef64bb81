import { type Sql, sql } from "#kernel";

/** A refund that names no line is shared by price among the lines that stood when it was made, or all if none did. */
const SHARE_OF_UNNAMED_REFUNDS = sql`(
  select coalesce(sum(round(refunds.amount::numeric * line.amount / nullif(pool.total, 0))), 0)
  from commerce.refunds, lateral (
    select sum(amount) as total, bool_or(id = line.id) as has_line from (
      select id, amount, rank() over (order by coalesce(cancelled_at <= refunds.created_at, false)) as place
      from commerce.order_lines where order_id = line.order_id) as ranked
    where place = 1) as pool
  where refunds.order_id = line.order_id and reason is not null and refunds.status <> 'failed'
    and cardinality(line_ids) = 0 and pool.has_line)`;

export function takings(bookingId: Sql, returned: Sql): Sql {
  return sql`coalesce(
    (select sum(case kind when 'capture' then amount else -amount end) from commerce.card_transfers
     where booking_id = ${bookingId} and (card_transfers.status = 'succeeded' or kind = 'refund' and card_transfers.status = 'pending')),
    (select greatest(0, least(orders.total - orders.refunded, line.amount - ${SHARE_OF_UNNAMED_REFUNDS} - case when exists (
       select from commerce.refunds where order_id = line.order_id and refunds.status <> 'failed' and line.id::text = any(line_ids))
       then ${returned} else 0 end))
     from commerce.order_lines as line join commerce.orders on orders.id = line.order_id where line.id = ${bookingId}),
    0)::bigint`;
}
