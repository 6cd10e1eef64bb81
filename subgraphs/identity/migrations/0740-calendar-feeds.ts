import type { Migration } from "#kernel";

export const calendarFeedTables: Migration = {
  name: "0740-calendar-feeds",
  sql: `
    create index customers_by_email on identity.customers (email, number);

    create table identity.calendar_feeds (
      id uuid primary key,
      tenant_id uuid not null references identity.tenants,
      subject text not null check (subject in ('customer', 'resource')),
      subject_id uuid not null,
      kinds text[] not null,
      owner_id uuid references identity.users on delete cascade,
      label text,
      secret_hash text not null unique,
      created_at timestamptz(3) not null,
      last_read_at timestamptz(3),
      revoked_at timestamptz(3)
    );
    create index on identity.calendar_feeds (subject_id, created_at, id) where revoked_at is null;
    create index on identity.calendar_feeds (owner_id) where owner_id is not null;

    create table identity.calendar_events (
      tenant_id uuid not null,
      feed_id uuid not null references identity.calendar_feeds on delete cascade,
      booking_id uuid not null,
      content jsonb not null,
      ends_at timestamptz(3) not null,
      sequence integer not null check (sequence >= 0),
      changed_at timestamptz(3) not null,
      primary key (feed_id, booking_id)
    );
    create index on identity.calendar_events (booking_id);
  `,
};
