import { type Integrity, type Invariant, sql } from "#kernel";
import { taxSums } from "./reports/ledger-sums";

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

/** Entries by hand, such as paying the tax over, move the accounts and are in no report. */
const taxReportAgrees: Invariant = {
  rule: "the tax report equals the tax accounts",
  violations: () => sql`
    select format('account %s of tenant %s is off by %s %s', taxed.account_code, taxed.tenant_id, sum(amount), currency)
    from (
      select tenant_id, account_code from books.postings where measure = 'tax'
      union
      select tenant_id, code from books.accounts where takes_levies and type = 'liability') as taxed
    join (
      select tenant_id, account_code, currency, amount from books.account_months
      union all
      select tenant_id, account_code, currency, -amount from books.postings where source = 'manual'
      union all
      select tenant_id, "accountCode", currency, tax
      from (select distinct tenant_id from books.account_months) as tenants,
        lateral (${taxSums(sql`tenant_id = tenants.tenant_id`)}) as report
    ) as amounts using (tenant_id, account_code)
    group by taxed.tenant_id, taxed.account_code, currency having sum(amount) <> 0`,
};

export const integrity: Integrity = { invariants: [entriesBalance, monthsAddUp, taxReportAgrees] };
