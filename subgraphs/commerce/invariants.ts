import { type Integrity, type Invariant, sql } from "#kernel";
import { revenueIsInvoiced } from "./invoicing/invoiced-revenue";
import { ledgerInvariants } from "./postings/ledger-invariants";

const WAS_PAID = sql`orders.status in ('paid', 'partially_refunded', 'refunded')`;

/** What a payment bought. One of release 0.1.0 has no shares, and bought all or nothing. */
const SPENT = sql`case when payments.shares is null then case payments.id when orders.payment_id then payments.amount else 0 end
  when is_waiting then payments.amount
  else (select coalesce(sum(share.paid), 0) from jsonb_to_recordset(payments.shares) as share (paid bigint)) end`;

const paidInFull: Invariant = {
  rule: "every paid order has approved payments of its total or its deposit, and they are what it counts as paid",
  violations: () => sql`
    select format('order %s', id) from commerce.orders
    where (${WAS_PAID} or paid > 0) and (
      ${WAS_PAID} and changed_at is null and coalesce(paid, total) < coalesce(deposit, total) or coalesce(paid, total) is distinct from (
        select sum(${SPENT}) from commerce.payments
        where order_id = orders.id and payments.status = 'approved' and payments.currency = orders.currency))`,
};

const chargedOnce: Invariant = {
  rule: "nothing is charged twice, and money that bought nothing goes back",
  violations: () => sql`
    select format('payment %s of order %s', payments.id, orders.id)
    from commerce.payments join commerce.orders on orders.id = order_id
    where payments.status = 'approved'
      and amount - ${SPENT} > (select coalesce(sum(amount), 0) from commerce.refunds where order_id = orders.id and payment_id = payments.id and (status <> 'failed' or is_owed))
    union all
    select format('appointment %s has %s charges', line_id, count(*)) from commerce.payments
    where kind = 'capture' and status <> 'denied' group by line_id having count(*) > 1`,
};

const refundsWithinPayments: Invariant = {
  rule: "no more is refunded than was paid",
  violations: () => sql`
    select format('payment %s has %s refunded', payments.id, sum(refunds.amount))
    from commerce.refunds join commerce.payments on payments.id = payment_id where refunds.status <> 'failed'
    group by payments.id having sum(refunds.amount) > case payments.status when 'approved' then payments.amount else 0 end`,
};

const ordersAddUp: Invariant = {
  rule: "every order agrees with its lines and its refunds",
  violations: () => sql`
    select format('order %s', id) from commerce.orders
    where case when changed_at is null
        then subtotal <> (select coalesce(sum(amount), 0) from commerce.order_lines where order_id = orders.id)
        else total < (select coalesce(sum(amount + fee), 0) from commerce.order_lines where order_id = orders.id and cancelled_at is null) end
      or refunded <> (select coalesce(sum(amount), 0) from commerce.refunds where order_id = orders.id and reason is not null and status <> 'failed')`,
};

const linesAddUp: Invariant = {
  rule: "every line agrees with its parts and their levies",
  violations: () => sql`
    select format('line %s', id) from commerce.order_lines where parts is not null and (
      select (sum(gross), coalesce(sum(gross) filter (where type = 'fee'), 0), true) is distinct from (amount + fee, fee, bool_and(
        gross = net + (select coalesce(sum(levy.amount), 0) from jsonb_to_recordset(levies) as levy (amount bigint))))
      from jsonb_to_recordset(parts) as part (type text, net bigint, gross bigint, levies jsonb))`,
};

const codesAreCounted: Invariant = {
  rule: "every promo code has counted the orders and bookings that use it",
  violations: () => sql`
    select format('promo code %s', codes.id) from commerce.promo_codes as codes left join (
      select promo_code_id, count(distinct coalesce(order_id, lines.id)) as uses
      from commerce.order_lines as lines left join commerce.orders on orders.id = order_id
      where promo_code_id is not null and cancelled_at is null and coalesce(status not in ('expired', 'cancelled'), true)
      group by 1) as standing on promo_code_id = codes.id
    where codes.uses <> coalesce(standing.uses, 0)`,
};

const paidLinesAreBooked: Invariant = {
  rule: "every paid line has its booking, and no booking outlives its line",
  violations: ({ soldLines, soldKinds }) => sql`
    select case when paid.id is null then format('booking %s has no paid line', sold.id)
      else format('%s line %s of order %s has no booking', kind, paid.id, order_id) end
    from (
      select coalesce(booking_id, lines.id) as id, kind, order_id from commerce.order_lines as lines join commerce.orders on orders.id = order_id
      where ${WAS_PAID} and cancelled_at is null and kind = any(${soldKinds}::text[])) as paid
    full join ${soldLines} on sold.id = paid.id
    where case when paid.id is null then state = 'live' else state is null or state = 'cancelled' end`,
};

export const integrity: Integrity = {
  invariants: [
    paidInFull,
    chargedOnce,
    refundsWithinPayments,
    ordersAddUp,
    linesAddUp,
    codesAreCounted,
    paidLinesAreBooked,
    ...ledgerInvariants,
    revenueIsInvoiced,
  ],
};
