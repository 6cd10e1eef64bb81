import type { Migration } from "#kernel";

const MOVED = ["accounts", "journal_entries", "journal_lines", "account_months"];

/** Of a line that was posted before lines had dimensions. Only hotels had books then. */
const OF_EARLIER_LINE = {
  measure: `case
    when source in ('manual', 'payable') then null
    when account_code in ('1-1010', '1-1020') then 'money'
    when source = 'receivable' or account_code in ('1-1100', '1-1110', '2-1300') then null
    when account_code in ('2-1100', '2-1110') then 'tax'
    when account_code = '4-2000' then 'charge'
    else 'net' end`,
  kind: "case source when 'folio' then 'room' when 'pos' then 'pos' end",
  levy_name: `case when source in ('folio', 'pos') then
    case account_code when '2-1100' then 'PB1' when '2-1110' then 'PPN' when '4-2000' then 'Service charge' end end`,
};

function orAsEarlier(column: string, earlier: string): string {
  return `case when lines.source is not null then lines.${column}
    else (select ${earlier} from books.journal_entries as entries where entries.id = entry_id) end as ${column}`;
}

export const booksTables: Migration = {
  name: "1210-books",
  after: ["stays/0852-account-months"],
  sql: `
    create schema books;
    ${MOVED.map((table) => `alter table stays.${table} set schema books;`).join("\n")}
    drop function stays.require_balance, stays.sum_by_month cascade;

    -- A foreign key to a property or an account would have every sale lock that one row.
    alter table books.accounts drop constraint accounts_property_id_fkey,
      alter property_id drop not null, add takes_levies boolean not null default false;
    create unique index own_account_code_key on books.accounts (tenant_id, code) where property_id is null;
    create index on books.accounts (tenant_id);

    alter table books.journal_entries drop constraint journal_entries_property_id_fkey,
      alter property_id drop not null, add subject_id uuid, add source_key text;
    drop index books.journal_entries_property_id_number_idx, books.journal_entries_property_id_date_number_idx;
    create index on books.journal_entries (property_id, number) where property_id is not null;
    create index on books.journal_entries (property_id, date, number) where property_id is not null;
    create index on books.journal_entries (tenant_id, date, number);
    create unique index posted_once on books.journal_entries (subject_id, source_key) where subject_id is not null;

    alter table books.journal_lines drop constraint journal_lines_property_id_account_code_fkey,
      drop constraint journal_lines_pkey, drop constraint journal_lines_entry_id_position_key,
      add primary key (entry_id, position), alter property_id drop not null,
      add currency text, add source text, add measure text, add line_id uuid, add kind text, add product_id uuid,
      add levy_name text, add levy_basis_points integer, add levy_base bigint, add method text, add provider text;
    drop index books.journal_lines_property_id_account_code_date_amount_idx;
    create index on books.journal_lines (property_id, account_code, date) include (amount) where property_id is not null;
    create index on books.journal_lines (tenant_id, date);

    alter table books.account_months drop constraint account_months_property_id_account_code_fkey,
      alter property_id drop not null, add currency text;
    update books.account_months set currency = (select currency from stays.properties where id = property_id);
    alter table books.account_months alter currency set not null;
    drop index books.account_months_property_id_account_code_month_idx;
    create index on books.account_months (property_id, account_code, month) where property_id is not null;
    create index on books.account_months (tenant_id, month);

    create function books.take_lines() returns trigger language plpgsql as $$
    begin
      if exists (select from added group by entry_id having sum(amount) <> 0) then
        raise exception 'a journal entry must balance';
      end if;
      if exists (
        select from added where property_id is not null
          and (select id from books.accounts where (property_id, code) = (added.property_id, account_code)) is null) then
        raise exception 'a journal line must have an account';
      end if;
      insert into books.account_months (tenant_id, property_id, account_code, month, currency, amount)
      select tenant_id, property_id, account_code, date_trunc('month', date::timestamp)::date,
        coalesce(currency, (select currency from books.journal_entries where id = entry_id)), sum(amount)
      from added group by 1, 2, 3, 4, 5;
      return null;
    end $$;
    create trigger taken after insert on books.journal_lines referencing new table as added
      for each statement execute function books.take_lines();

    -- Only resetting a sandbox may remove money's history, and only that of its own properties.
    create function books.keep_history() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and old.property_id is not null and current_setting('books.discarding', true) = old.tenant_id::text
        then return old; end if;
      raise exception '% is append-only', tg_table_name;
    end $$;
    ${["journal_entries", "journal_lines"].map((table) => `create or replace trigger append_only before update or delete on books.${table} for each row execute function books.keep_history();`).join("\n")}

    -- A tenant's row, which has no property, closes all of its books.
    create table books.closings (
      id uuid primary key,
      tenant_id uuid not null,
      property_id uuid,
      through date not null
    );
    create unique index on books.closings (coalesce(property_id, tenant_id));
    insert into books.closings
    select gen_random_uuid(), tenant_id, property_id, max(date) from stays.night_audits group by tenant_id, property_id;

    -- A posting holds its connection's lane until it commits, and a closing takes every lane. So postings never wait for
    -- each other, and none that saw a day open can commit after that day is closed.
    create function books.lane(books_id uuid, connection integer) returns text language sql immutable
      return 'books:' || books_id::text || ':' || (connection % 32)::text;

    create function books.stop_postings(books_id uuid) returns void language plpgsql as $$
    begin
      perform kernel.lock_name(books.lane(books_id, lane), false) from generate_series(0, 31) as lane;
    end $$;

    -- Null if no day is closed. The closings are read once the lanes are won, which takes a function.
    create function books.first_open_day(tenant uuid, property uuid) returns date language plpgsql as $$
    begin
      perform kernel.lock_name(books.lane(tenant, pg_backend_pid()), true);
      if property is not null then perform kernel.lock_name(books.lane(property, pg_backend_pid()), true); end if;
      return (select max(through) + 1 from books.closings where coalesce(property_id, tenant_id) in (tenant, property));
    end $$;

    create view books.property_accounts as
    select id, number, tenant_id, property_id, code, name, type, active, takes_levies
    from books.accounts where property_id is not null;

    create view books.entries as
    select id, number, tenant_id, property_id, currency, date, memo, source, subject_id, source_key, created_at
    from books.journal_entries;

    create view books.postings as
    select tenant_id, property_id, entry_id, position, date, account_code, amount, memo,
      ${orAsEarlier("currency", "currency")}, ${orAsEarlier("source", "source")},
      ${Object.entries(OF_EARLIER_LINE).map(([column, earlier]) => orAsEarlier(column, earlier))},
      line_id, product_id, levy_basis_points, levy_base, method, provider
    from books.journal_lines as lines;

    create view books.month_sums as
    select tenant_id, property_id, account_code, month, currency, amount from books.account_months;
  `,
};
