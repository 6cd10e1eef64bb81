import type { Migration } from "#kernel";

export const commerceViews: Migration = {
  name: "1111-commerce-views",
  additive: true,
  sql: `
    -- What a card held against a booking has brought in. A refund counts from when it is asked for.
    create view commerce.card_takings as
    select booking_id, sum(case kind when 'capture' then amount else -amount end) as amount
    from commerce.card_transfers where status = 'succeeded' or kind = 'refund' and status = 'pending'
    group by booking_id;

    -- A refund that names no line is shared by price among the lines that stood when it was made, or all if none did.
    -- What a refund that names the line took from it is known only to the booking's own module.
    create view commerce.line_takings as
    select line.order_id, coalesce(line.booking_id, line.id) as booking_id, orders.total - orders.refunded as left_of_order,
      line.amount - (
        select coalesce(sum(round(refunds.amount::numeric * line.amount / nullif(pool.total, 0))), 0)
        from commerce.refunds, lateral (
          select sum(amount) as total, bool_or(id = line.id) as has_line from (
            select id, amount, rank() over (order by coalesce(cancelled_at <= refunds.created_at, false)) as place
            from commerce.order_lines where order_id = line.order_id) as ranked
          where place = 1) as pool
        where refunds.order_id = line.order_id and reason is not null and refunds.status <> 'failed'
          and cardinality(line_ids) = 0 and pool.has_line) as left_of_line,
      exists (
        select from commerce.refunds
        where order_id = line.order_id and refunds.status <> 'failed' and line.id::text = any(line_ids)) as is_named_in_refund
    from commerce.order_lines as line join commerce.orders on orders.id = line.order_id;
  `,
};
