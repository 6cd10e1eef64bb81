import type { Migration } from "#kernel";

function sumsOf(lines: string): string {
  return `
    insert into stays.account_months
    select tenant_id, property_id, account_code, date_trunc('month', date::timestamp)::date, sum(amount) from ${lines} group by 1, 2, 3, 4`;
}

export const accountMonths: Migration = {
  name: "0852-account-months",
  sql: `
    -- An account's rows for a month add up to its journal lines. Writers only ever add rows, so they never wait for each other.
    create table stays.account_months (
      tenant_id uuid not null,
      property_id uuid not null,
      account_code text not null,
      month date not null,
      amount numeric not null,
      foreign key (property_id, account_code) references stays.accounts (property_id, code) on delete cascade
    );
    create index on stays.account_months (property_id, account_code, month);

    create function stays.sum_by_month() returns trigger language plpgsql as $$
    begin
      ${sumsOf("added")};
      return null;
    end $$;
    create trigger summed after insert on stays.journal_lines referencing new table as added
      for each statement execute function stays.sum_by_month();

    ${sumsOf("stays.journal_lines")};
  `,
};
