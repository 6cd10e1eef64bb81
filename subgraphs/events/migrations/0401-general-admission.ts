import type { Migration } from "#kernel";

export const generalAdmissionTables: Migration = {
  name: "0401-general-admission",
  sql: `
    create extension if not exists cube;

    -- On a sphere of radius 1, where straight-line distance rises with great-circle distance and nothing wraps.
    create function events.globe_point(latitude float8, longitude float8) returns cube language sql immutable parallel safe
      return cube(array[cosd(latitude) * cosd(longitude), cosd(latitude) * sind(longitude), sind(latitude)]);

    alter table events.events
      add column kind text not null default 'seated' check (kind in ('seated', 'general_admission')),
      add column privacy text not null default 'public' check (privacy in ('public', 'friends_only', 'private')),
      add column host_id uuid;
    create index events_by_host on events.events (host_id) where host_id is not null;
    drop index events.events_published;
    create index events_published on events.events (created_at, id) where status = 'published' and kind = 'seated';

    create table events.general_admissions (
      id uuid primary key references events.events on delete cascade,
      tenant_id uuid not null,
      category text not null,
      starts_at timestamptz(3) not null,
      ends_at timestamptz(3) not null check (ends_at > starts_at),
      venue_name text not null,
      address text not null,
      latitude float8 not null check (latitude between -90 and 90),
      longitude float8 not null check (longitude between -180 and 180),
      capacity integer not null check (capacity > 0),
      cover_photo_url text,
      photo_urls jsonb not null,
      tags jsonb not null,
      cancelled_at timestamptz(3)
    );
    create index on events.general_admissions (starts_at, id);
    create index on events.general_admissions (ends_at);
    create index admissions_by_place on events.general_admissions using gist (events.globe_point(latitude, longitude));

    create table events.ticket_types (
      id uuid primary key,
      tenant_id uuid not null,
      event_id uuid not null references events.general_admissions on delete cascade,
      position integer not null,
      name text not null,
      price bigint not null check (price >= 0),
      currency text not null,
      quantity integer,
      max_per_order integer not null check (max_per_order > 0),
      unique (event_id, name)
    );

    -- A pool is an event or one of its ticket types. Its stripes' sizes add up to its limit.
    create table events.place_stripes (
      tenant_id uuid not null,
      event_id uuid not null references events.general_admissions on delete cascade,
      pool_id uuid not null,
      stripe integer not null,
      size integer not null,
      taken integer not null,
      primary key (pool_id, stripe),
      constraint places_within_stripe check (taken between 0 and size)
    );
    create index on events.place_stripes (event_id);

    create table events.admission_holds (
      id uuid primary key,
      tenant_id uuid not null,
      event_id uuid references events.general_admissions on delete set null,
      ticket_type_id uuid references events.ticket_types on delete set null,
      user_id uuid,
      order_id uuid,
      quantity integer not null check (quantity > 0),
      amount bigint not null check (amount >= 0),
      draws jsonb not null,
      status text not null check (status in ('held', 'sold', 'released')),
      expires_at timestamptz(3) not null
    );
    create index on events.admission_holds (event_id, status);
    create index on events.admission_holds (ticket_type_id, status);
    create index on events.admission_holds (user_id);

    create table events.invitations (
      tenant_id uuid not null,
      event_id uuid not null references events.general_admissions on delete cascade,
      user_id uuid not null,
      primary key (event_id, user_id)
    );
    create index on events.invitations (user_id);

    alter table events.tickets
      alter column sector drop not null,
      alter column "row" drop not null,
      alter column number drop not null,
      add column event_id uuid references events.general_admissions on delete set null,
      add column type_name text,
      add column quantity integer not null default 1 check (quantity > 0),
      add column holder_id uuid,
      add column host_id uuid,
      add constraint ticket_of_one_kind check ((sector is null) <> (type_name is null));
    create index on events.tickets (event_id, holder_email) where event_id is not null;
    create index on events.tickets (holder_id, event_id) where holder_id is not null;
    create index on events.tickets (holder_email) where event_id is not null;
  `,
};
