import type { Migration } from "#kernel";
import { PLACED, PRICED } from "./0100-stays";

export const houseTables: Migration = {
  name: "0101-stays-house",
  sql: `
    create table stays.accounts (
      ${PLACED},
      code text not null,
      name text not null,
      type text not null check (type in ('asset', 'liability', 'equity', 'revenue', 'expense')),
      active boolean not null,
      constraint hotel_account_code_key unique (property_id, code)
    );

    create table stays.journal_entries (
      ${PRICED},
      date date not null,
      memo text not null,
      source text not null,
      created_at timestamptz(3) not null
    );
    create index on stays.journal_entries (property_id, number);
    create index on stays.journal_entries (property_id, date, number);

    -- A debit is positive and a credit negative.
    create table stays.journal_lines (
      id uuid primary key default gen_random_uuid(),
      tenant_id uuid not null,
      property_id uuid not null,
      entry_id uuid not null references stays.journal_entries on delete cascade,
      position integer not null,
      date date not null,
      account_code text not null,
      amount bigint not null check (amount <> 0),
      memo text,
      unique (entry_id, position),
      foreign key (property_id, account_code) references stays.accounts (property_id, code) on delete cascade
    );
    create index on stays.journal_lines (property_id, account_code, date) include (amount);

    create function stays.require_balance() returns trigger language plpgsql as $$
    begin
      if exists (select from added group by entry_id having sum(amount) <> 0) then
        raise exception 'a journal entry must balance';
      end if;
      return null;
    end $$;
    create trigger balanced after insert on stays.journal_lines referencing new table as added
      for each statement execute function stays.require_balance();

    create table stays.folios (
      ${PRICED},
      reservation_id uuid not null unique references stays.reservations on delete cascade,
      status text not null check (status in ('open', 'closed')),
      invoice_sequence integer,
      closed_on date,
      unique (property_id, invoice_sequence)
    );
    create index on stays.folios (property_id, status, number);

    create table stays.folio_charges (
      ${PRICED},
      folio_id uuid not null references stays.folios on delete cascade,
      kind text not null,
      date date not null,
      description text not null,
      account_code text not null,
      amount bigint not null,
      service bigint not null,
      tax bigint not null,
      tax_code text,
      total bigint not null check (total = amount + service + tax)
    );
    create index on stays.folio_charges (folio_id, number);

    create table stays.folio_payments (
      ${PRICED},
      folio_id uuid not null references stays.folios on delete cascade,
      kind text not null check (kind in ('deposit', 'payment', 'refund')),
      status text not null check (status in ('succeeded', 'failed')),
      method text not null,
      date date not null,
      amount bigint not null check (amount <> 0 and (amount < 0) = (kind = 'refund')),
      reference text
    );
    create index on stays.folio_payments (folio_id, number);

    -- Only resetting a sandbox may remove money's history, and only that tenant's.
    create function stays.keep_history() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and current_setting('stays.resetting', true) = old.tenant_id::text then return old; end if;
      raise exception '% is append-only', tg_table_name;
    end $$;
    ${["journal_entries", "journal_lines", "folio_charges", "folio_payments"].map((table) => `create trigger append_only before update or delete on stays.${table} for each row execute function stays.keep_history();`).join("\n")}

    create table stays.debts (
      ${PRICED},
      side text not null check (side in ('receivable', 'payable')),
      party text not null,
      description text not null,
      folio_id uuid references stays.folios on delete cascade,
      account_code text not null,
      amount bigint not null check (amount > 0),
      paid bigint not null check (paid between 0 and amount),
      status text not null check (status in ('open', 'paid', 'void')),
      date date not null,
      due_date date not null
    );
    create index on stays.debts (folio_id);
    create index on stays.debts (property_id, side, number);
    create index on stays.debts (property_id, side, due_date, number);

    create table stays.night_audits (
      ${PRICED},
      date date not null,
      rooms_total integer not null,
      rooms_sold integer not null,
      room_revenue bigint not null,
      no_shows integer not null,
      closed_at timestamptz(3) not null,
      unique (property_id, date)
    );

    create table stays.housekeeping_tasks (
      ${PLACED},
      room_id uuid not null references stays.rooms on delete cascade,
      type text not null,
      status text not null check (status in ('pending', 'started', 'done', 'cancelled')),
      assignee_id text,
      notes text,
      created_at timestamptz(3) not null,
      completed_at timestamptz(3)
    );
    create index on stays.housekeeping_tasks (property_id, status, number);
    create index on stays.housekeeping_tasks (room_id, status);

    create table stays.outlets (${PLACED}, name text not null, active boolean not null);
    create index on stays.outlets (property_id, number);

    create table stays.outlet_tables (
      ${PLACED},
      outlet_id uuid not null references stays.outlets on delete cascade,
      name text not null,
      active boolean not null
    );
    create index on stays.outlet_tables (outlet_id, number);

    create table stays.menu_items (
      ${PRICED},
      outlet_id uuid not null references stays.outlets on delete cascade,
      name text not null,
      price bigint not null check (price >= 0),
      modifiers jsonb not null,
      stock integer check (stock >= 0),
      low_stock_at integer not null,
      active boolean not null
    );
    create index on stays.menu_items (outlet_id, number);

    create table stays.pos_orders (
      ${PRICED},
      outlet_id uuid not null references stays.outlets on delete cascade,
      table_id uuid references stays.outlet_tables on delete cascade,
      status text not null check (status in ('open', 'settled', 'void')),
      items jsonb not null,
      subtotal bigint not null,
      service bigint not null,
      tax bigint not null,
      total bigint not null check (total = subtotal + service + tax),
      payments jsonb not null,
      change bigint not null,
      notes text,
      created_at timestamptz(3) not null
    );
    create index on stays.pos_orders (property_id, status, number);

    create table stays.reviews (
      ${PLACED},
      reservation_id uuid constraint hotel_review_stay_key unique references stays.reservations on delete cascade,
      author text not null,
      rating integer not null check (rating between 1 and 5),
      comment text,
      source text not null,
      reply text,
      created_at timestamptz(3) not null
    );
    create index on stays.reviews (property_id, number);
  `,
};
