import type { Migration } from "#kernel";

export const eventsTables: Migration = {
  name: "0003-events",
  sql: `
    create schema events;

    create table events.events (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      slug text not null,
      description text,
      timezone text not null,
      status text not null check (status in ('draft', 'published', 'archived')),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint events_slug_key unique (tenant_id, slug)
    );
    create index on events.events (tenant_id, created_at, id);
    create index events_published on events.events (created_at, id) where status = 'published';
    create index events_search on events.events using gin (kernel.fold(name) gin_trgm_ops);

    create table events.days (
      id uuid primary key,
      tenant_id uuid not null,
      event_id uuid not null references events.events on delete cascade,
      date date not null,
      status text not null check (status in ('active', 'cancelled')),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint days_date_key unique (event_id, date)
    );

    create table events.sessions (
      id uuid primary key,
      tenant_id uuid not null,
      event_id uuid not null references events.events on delete cascade,
      day_id uuid not null references events.days on delete cascade,
      name text not null,
      starts_at timestamptz(3) not null,
      ends_at timestamptz(3) not null check (ends_at > starts_at),
      price bigint not null check (price >= 0),
      currency text not null,
      capacity integer not null check (capacity > 0),
      seat_count integer not null check (seat_count >= 0),
      sales_starts_at timestamptz(3),
      sales_ends_at timestamptz(3),
      status text not null check (status in ('draft', 'published', 'cancelled')),
      rescheduled_at timestamptz(3),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );
    create index on events.sessions (event_id, starts_at, id);
    create index on events.sessions (day_id, starts_at, id);

    create table events.seats (
      id uuid primary key,
      tenant_id uuid not null,
      session_id uuid not null references events.sessions on delete cascade,
      sector text not null,
      "row" text not null,
      number integer not null,
      own_price bigint check (own_price >= 0),
      blocked boolean not null,
      unique (session_id, sector, "row", number)
    );

    -- Holds, claims and tickets are part of an order's record, so they outlive a deleted session.
    create table events.holds (
      id uuid primary key,
      tenant_id uuid not null,
      session_id uuid references events.sessions on delete set null,
      holder text not null,
      status text not null check (status in ('active', 'released', 'expired', 'converted')),
      order_id uuid,
      currency text not null,
      expires_at timestamptz(3) not null,
      created_at timestamptz(3) not null
    );
    create index on events.holds (session_id);
    create index holds_due on events.holds (expires_at) where status = 'active';
    create index holds_by_holder on events.holds (holder) where status = 'active';

    create table events.seat_claims (
      id uuid primary key,
      tenant_id uuid not null,
      hold_id uuid not null references events.holds,
      session_id uuid references events.sessions on delete set null,
      seat_id uuid references events.seats on delete set null,
      sector text not null,
      "row" text not null,
      number integer not null,
      price bigint not null,
      state text not null check (state in ('held', 'sold', 'released')),
      expires_at timestamptz(3) not null
    );
    create unique index one_claim_per_seat on events.seat_claims (seat_id) where state <> 'released';
    create index on events.seat_claims (seat_id);
    create index on events.seat_claims (hold_id);
    create index on events.seat_claims (session_id, state);

    create table events.tickets (
      id uuid primary key,
      tenant_id uuid not null,
      order_id uuid not null,
      customer_id uuid not null,
      session_id uuid references events.sessions on delete set null,
      seat_id uuid references events.seats on delete set null,
      sector text not null,
      "row" text not null,
      number integer not null,
      holder_name text not null,
      holder_email text not null,
      qr_code text not null unique,
      status text not null check (status in ('valid', 'used', 'cancelled')),
      sold_for_start timestamptz(3) not null,
      issued_at timestamptz(3) not null,
      used_at timestamptz(3),
      checked_in_by uuid
    );
    create unique index one_ticket_per_seat on events.tickets (seat_id) where status <> 'cancelled';
    create index on events.tickets (seat_id);
    create index on events.tickets (order_id);
    create index on events.tickets (customer_id);
    create index on events.tickets (session_id, issued_at, id);
  `,
};
