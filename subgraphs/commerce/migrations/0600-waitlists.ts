import type { Migration } from "#kernel";

export const waitlistTables: Migration = {
  name: "0600-waitlists",
  sql: `
    create table commerce.waitlist_entries (
      id uuid primary key,
      ordinal bigint generated always as identity,
      tenant_id uuid not null,
      kind text not null,
      stock_id text not null,
      wish text not null,
      buyer_name text not null,
      buyer_email text not null,
      user_id uuid,
      holder text not null,
      status text not null check (status in ('waiting', 'offered', 'left', 'closed')),
      order_id uuid references commerce.orders,
      checked_at timestamptz(3) not null,
      created_at timestamptz(3) not null
    );
    create unique index one_place_in_line on commerce.waitlist_entries (stock_id, md5(wish), buyer_email)
      where status = 'waiting';
    create index on commerce.waitlist_entries (holder) where status = 'waiting';
    create index on commerce.waitlist_entries (tenant_id, created_at, id);
  `,
};
