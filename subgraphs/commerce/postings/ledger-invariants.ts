// The tenant's own books against the records that they were posted from, worked out again in SQL.
import { type Invariant, type Sql, sql } from "#kernel";
import { CHART } from "./chart";

const POSTED = sql`(
  select subject_id, postings.* from books.entries join books.postings on entry_id = entries.id
  where subject_id is not null and entries.property_id is null) as posted`;

/** Leaves out an order, or a line with none, that the job for past sales has yet to reach. */
function isPosted(subject: Sql): Sql {
  return sql`(
    not exists (
      select from commerce.past_sales, commerce.payments
      where (order_id = ${subject} or line_id = ${subject}) and status = 'approved' and shares is null and id > posted_through)
    or exists (select from books.entries where subject_id = ${subject}))`;
}

// For statements that have `lines` in scope, and only for those sold since payments and refunds kept their shares.
const IS_OF_LINE = sql`(order_id = lines.order_id or line_id = lines.id) and share.id = coalesce(lines.booking_id, lines.id)`;
const PAID = sql`(
  select coalesce(sum(share.paid), 0) from commerce.payments,
    jsonb_to_recordset(coalesce(shares, jsonb_build_array(jsonb_build_object('id', line_id, 'paid', amount)))) as share (id uuid, paid bigint)
  where status = 'approved' and ${IS_OF_LINE})`;
const GIVEN_BACK = sql`(
  select coalesce(sum(share.refunded), 0) from commerce.refunds, jsonb_to_recordset(line_shares) as share (id uuid, refunded bigint)
  where (status <> 'failed' or is_owed) and ${IS_OF_LINE})`;

const receivablesAreOwed: Invariant = {
  rule: "the receivables are the orders' open balances",
  violations: ({ kindsWithBooks }) => sql`
    select format('order %s is off by %s', subject_id, sum(amount)) from (
      select subject_id, amount from ${POSTED} where account_code = ${CHART.receivable.code}
      union all
      select orders.id, ${PAID} - overpaid - lines.amount - lines.fee
      from commerce.orders join commerce.order_lines as lines on lines.order_id = orders.id
      where paid_at is not null and orders.paid is not null and cancelled_at is null and kind <> all(${kindsWithBooks}::text[])) as amounts
    group by subject_id having sum(amount) <> 0`,
};

const clearingIsHeld: Invariant = {
  rule: "each provider's clearing account has its payments, less refunds and disputes",
  violations: () => sql`
    select format('%s is off by %s for %s', account_code, sum(amount), subject_id) from (
      select subject_id, account_code, -amount as amount from ${POSTED} where starts_with(account_code, ${CHART.clearing.code})
      union all
      select coalesce(order_id, line_id), ${CHART.clearing.code} || '.' || provider, amount
        - (select coalesce(sum(amount), 0) from commerce.refunds
           where payment_id = payments.id and status <> 'failed' and method is null and dispute_id is null)
        - (select coalesce(sum(amount), 0) from jsonb_to_recordset(excess_refunds) as excess (amount bigint))
        - (select coalesce(sum(amount), 0) from commerce.disputes where payment_id = payments.id and status in ('open', 'lost'))
      from commerce.payments where status = 'approved' and provider is not null) as amounts
    group by subject_id, account_code having sum(amount) <> 0 and ${isPosted(sql`amounts.subject_id`)}`,
};

/** A line that is partly refunded keeps a share of each levy, and each such share may be rounded either way. */
const taxesAreLevied: Invariant = {
  rule: "the tax accounts have what is left of each line's taxes",
  violations: ({ kindsWithBooks }) => sql`
    with taxed as materialized (
      select lines.id, parts, lines.amount, fee,
        lines.amount + fee - greatest(0, money.paid - back - greatest(0, least(overpaid, overpaid + earlier_goodwill - back)))
          - case when paid_at is not null and cancelled_at is null then lines.amount + fee + overpaid - money.paid else 0 end as gone
      from commerce.order_lines as lines left join commerce.orders on orders.id = lines.order_id, lateral (select ${PAID} as paid, ${GIVEN_BACK} as back) as money
      where parts @? '$[*].levies[*]' and kind <> all(${kindsWithBooks}::text[]) and (lines.order_id is null or paid_at is not null)
        and ${isPosted(sql`coalesce(lines.order_id, lines.id)`)})
    select format('account %s is off by %s for line %s', account_code, round(sum(amount)), line_id) from (
      select line_id, account_code, amount, 0 as rounding from books.postings where property_id is null and measure = 'tax'
      union all
      select id, "accountCode", levy.amount * (1 - share), case when share in (0, 1) then 0 else 2 end
      from taxed, jsonb_to_recordset(parts) as part (type text, levies jsonb),
        jsonb_to_recordset(levies) as levy ("accountCode" text, "isTax" boolean, amount bigint),
        lateral (select case type when 'fee' then greatest(0, gone - taxed.amount) / nullif(fee, 0)
          else least(gone, taxed.amount) / nullif(taxed.amount, 0) end as share) as taken
      where "isTax" and levy.amount <> 0) as amounts
    group by line_id, account_code having abs(sum(amount)) > sum(rounding)`,
};

export const ledgerInvariants: readonly Invariant[] = [receivablesAreOwed, clearingIsHeld, taxesAreLevied];
