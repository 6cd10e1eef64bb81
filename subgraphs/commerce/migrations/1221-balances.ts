import type { Migration } from "#kernel";

/** The new columns are null on the rows that exist, which is read as paid in full by one payment. */
export const balances: Migration = {
  name: "1221-balances",
  sql: `
    alter table commerce.orders
      add paid bigint,
      add deposit bigint,
      add balance_due_at timestamptz(3),
      add balance_check_at timestamptz(3),
      add transfer_instructions text,
      drop constraint orders_check1,
      add constraint refunded_within_paid check (refunded between 0 and coalesce(paid, total));
    create index balances_due on commerce.orders (balance_check_at) where balance_check_at is not null;

    alter table commerce.payments
      add shares jsonb,
      add is_waiting boolean not null default false,
      add expires_at timestamptz(3),
      add excess_refunds jsonb;
    alter table commerce.refunds add part_of uuid, add made_good jsonb;

    create table commerce.payment_settings (
      tenant_id uuid primary key,
      deposit_basis_points integer check (deposit_basis_points between 1 and 9999),
      balance_due_days integer not null,
      transfer_hours integer,
      transfer_instructions text,
      check ((transfer_hours is null) = (transfer_instructions is null))
    );

    -- On an order of release 0.1.0, a refund that names no line is shared by price among the lines that stood then, or all if
    -- none did. What a refund that names the line took from it is known only to the booking's own module.
    create or replace view commerce.line_takings as
    select line.order_id, coalesce(line.booking_id, line.id) as booking_id,
      coalesce(orders.paid, orders.total) - orders.refunded as left_of_order,
      case when orders.deposit is null then line.amount else least(line.amount, (
        select coalesce(sum(paid), 0) from commerce.payments, jsonb_to_recordset(shares) as share (id uuid, paid bigint)
        where payments.order_id = line.order_id and share.id = coalesce(line.booking_id, line.id))) end - (
        select coalesce(sum(case when line_shares is not null and (orders.paid is not null or jsonb_array_length(line_shares) = 1) then (
            select sum(share.refunded) from jsonb_to_recordset(line_shares) as share (id uuid, refunded bigint)
            where share.id = coalesce(line.booking_id, line.id))
          when pool.has_line then round(refunds.amount::numeric * line.amount / nullif(pool.total, 0)) end), 0)
        from commerce.refunds, lateral (
          select sum(amount) as total, bool_or(id = line.id) as has_line from (
            select id, amount, rank() over (order by coalesce(cancelled_at <= refunds.created_at, false)) as place
            from commerce.order_lines where order_id = line.order_id) as ranked
          where place = 1) as pool
        where refunds.order_id = line.order_id and reason is not null and refunds.status <> 'failed'
          and cardinality(line_ids) = 0) as left_of_line,
      exists (
        select from commerce.refunds
        where order_id = line.order_id and refunds.status <> 'failed' and line.id::text = any(line_ids)) as is_named_in_refund
    from commerce.order_lines as line join commerce.orders on orders.id = line.order_id;
  `,
};
