import { type Invariant, sql } from "#kernel";

/**
 * Not yet invoiced are a change that is waiting its turn, one that came to nothing, and what was sold before Foyer
 * invoiced it. An invoice states a sale from its lines, so this compares those with the ledger too.
 */
export const revenueIsInvoiced: Invariant = {
  rule: "orders' invoices, less their credit notes, and what is not yet invoiced are their revenue with its tax",
  violations: () => sql`
    with revenue as (
      select subject_id, -sum(amount) as gross, coalesce(-sum(amount) filter (where measure = 'tax'), 0) as tax,
        exists (select from invoices.charges where charge_id = number || '.0') as is_invoiced
      from books.entries join books.postings on entry_id = entries.id
      where entries.property_id is null and measure in ('net', 'fee', 'charge', 'tax') group by subject_id, number),
    billed as (
      select subject_id, sum(total) as gross, sum(tax) as tax from invoices.totals where issuer_id = tenant_id group by subject_id)
    select format('%s is off by %s, and its tax by %s', subject_id, sum(gross), sum(tax)) from (
      select subject_id, -gross as gross, -tax as tax from billed
      union all
      select subject_id, gross, tax from revenue
      where is_invoiced or gross <> 0 and subject_id not in (select subject_id from commerce.bills_due)
        and (exists (select from invoices.totals where subject_id = revenue.subject_id)
          or exists (
                select from commerce.orders left join commerce.payments on payments.id = payment_id
                where orders.id = subject_id and paid is not null and (changed_at is null or approved_at is not null)))) as amounts
    group by subject_id having sum(gross) <> 0 or sum(tax) <> 0`,
};
