import type { Migration } from "#kernel";

export const invoiceTables: Migration = {
  name: "1230-invoices",
  sql: `
    create schema invoices;

    create table invoices.sellers (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      tax_number text,
      address text,
      email text,
      phone text,
      footer text
    );

    create table invoices.billing_details (
      subject_id uuid primary key,
      tenant_id uuid not null,
      issuer_id uuid not null,
      name text not null,
      tax_number text,
      address text,
      email text
    );

    create table invoices.invoices (
      id uuid primary key,
      tenant_id uuid not null,
      issuer_id uuid not null,
      kind text not null check (kind in ('invoice', 'credit_note')),
      sequence integer not null check (sequence > 0),
      number text not null,
      subject_id uuid not null,
      position integer not null,
      order_id uuid,
      corrects_id uuid,
      date date not null,
      reason text,
      currency text not null,
      seller jsonb not null,
      buyer jsonb not null,
      bill_references jsonb not null,
      levies jsonb not null,
      deposits jsonb not null,
      payments jsonb not null,
      line_count integer not null,
      net bigint not null,
      tax bigint not null,
      total bigint not null,
      created_at timestamptz(3) not null,
      unique (issuer_id, kind, sequence),
      unique (subject_id, position),
      check (kind = 'invoice' or corrects_id is not null)
    );
    create index on invoices.invoices (tenant_id, date, created_at, sequence, id);

    create table invoices.lines (
      invoice_id uuid not null references invoices.invoices on delete cascade,
      position integer not null check (position >= 0),
      tenant_id uuid not null,
      charge_id text unique,
      date date not null,
      description text not null,
      quantity integer not null,
      net bigint not null,
      levies jsonb not null,
      gross bigint not null,
      primary key (invoice_id, position)
    );

    -- Only resetting a sandbox may remove a document, and only that tenant's.
    create function invoices.keep_as_issued() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and current_setting('invoices.discarding', true) = old.tenant_id::text then return old; end if;
      raise exception 'an issued invoice never changes';
    end $$;
    create trigger never_changes before update or delete on invoices.invoices
      for each row execute function invoices.keep_as_issued();
    create trigger never_changes before update or delete on invoices.lines
      for each row execute function invoices.keep_as_issued();

    create function invoices.refuse_later_lines() returns trigger language plpgsql as $$
    begin
      if exists (select from added where position >= (select line_count from invoices.invoices where id = invoice_id)) then
        raise exception 'an issued invoice never changes';
      end if;
      return null;
    end $$;
    create trigger no_later_lines after insert on invoices.lines referencing new table as added
      for each statement execute function invoices.refuse_later_lines();

    -- The invoice that stands for each subject: its first, or the last that replaced it.
    create view invoices.standing as
    select id, subject_id, number from invoices.invoices as own
    where kind = 'invoice' and (position = 0 or corrects_id is not null)
      and not exists (
        select from invoices.invoices as later
        where later.subject_id = own.subject_id and later.kind = 'invoice' and later.corrects_id = own.id);

    -- Each charge that is on a document, as that states it.
    create view invoices.charges as
    select charge_id, subject_id, lines.tenant_id, lines.net, gross
    from invoices.lines join invoices.invoices on invoices.id = invoice_id where charge_id is not null;

    -- What each document adds to its subject's account. A credit note's figures are negative.
    create view invoices.totals as
    select id, tenant_id, issuer_id, subject_id, currency, tax, total from invoices.invoices;
  `,
};
