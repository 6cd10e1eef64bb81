import { type Integrity, type Invariant, sql } from "#kernel";

const entriesBalance: Invariant = {
  rule: "every journal entry balances",
  violations: () => sql`
    select format('entry %s is off by %s', entry_id, sum(amount)) from books.journal_lines group by entry_id having sum(amount) <> 0`,
};

const monthsAddUp: Invariant = {
  rule: "the monthly sums agree with the journal",
  violations: () => sql`
    select format('account %s of %s is off by %s %s in %s', account_code, books, sum(amount), currency, to_char(month, 'YYYY-MM')) from (
      select coalesce(property_id, tenant_id) as books, account_code, month, currency, amount from books.account_months
      union all
      select coalesce(property_id, tenant_id), account_code, date_trunc('month', date::timestamp)::date, currency, -amount
      from books.postings) as amounts
    group by books, account_code, month, currency having sum(amount) <> 0`,
};

export const integrity: Integrity = { invariants: [entriesBalance, monthsAddUp] };
