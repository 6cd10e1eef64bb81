import type { Migration } from "#kernel";

export const appointmentTables: Migration = {
  name: "0510-appointments",
  sql: `
    create extension if not exists btree_gist;
    create schema appointments;

    create table appointments.services (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      description text not null,
      category text,
      image_url text,
      duration_minutes integer not null check (duration_minutes > 0),
      interval_minutes integer check (interval_minutes > 0),
      buffer_before_minutes integer not null check (buffer_before_minutes >= 0),
      buffer_after_minutes integer not null check (buffer_after_minutes >= 0),
      group_capacity integer check (group_capacity > 0),
      price bigint not null check (price >= 0),
      currency text not null,
      active boolean not null,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );
    create index on appointments.services (tenant_id, name, id);
    create index appointment_services_search on appointments.services
      using gin (kernel.fold(name || ' ' || description) gin_trgm_ops);

    create table appointments.resources (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      own_timezone text,
      own_hours jsonb,
      breaks jsonb not null,
      service_ids text[],
      active boolean not null,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );
    create index on appointments.resources (tenant_id, name, id);

    create table appointments.time_off (
      id uuid primary key,
      tenant_id uuid not null,
      resource_id uuid not null references appointments.resources,
      starts_at timestamptz(3) not null,
      ends_at timestamptz(3) not null check (ends_at > starts_at),
      reason text
    );
    create index on appointments.time_off (resource_id, ends_at);

    create table appointments.claims (
      id uuid primary key,
      tenant_id uuid not null,
      resource_id uuid not null references appointments.resources,
      service_id uuid not null references appointments.services,
      starts_at timestamptz(3) not null,
      ends_at timestamptz(3) not null,
      blocks_from timestamptz(3) not null,
      blocks_until timestamptz(3) not null,
      sitting text not null,
      attendees integer not null check (attendees > 0),
      price bigint not null check (price >= 0),
      currency text not null,
      order_id uuid,
      expires_at timestamptz(3),
      check (blocks_from <= starts_at and starts_at < ends_at and ends_at <= blocks_until),
      constraint appointment_claims_apart exclude using gist
        (resource_id with =, tstzrange(blocks_from, blocks_until) with &&, sitting with <>)
    );
    create index appointment_claims_held on appointments.claims (resource_id, expires_at) where expires_at is not null;

    create table appointments.bookings (
      id uuid primary key,
      tenant_id uuid not null,
      customer_id uuid not null,
      service_id uuid not null references appointments.services,
      resource_id uuid not null references appointments.resources,
      status text not null check (status in ('pending', 'confirmed', 'completed', 'cancelled', 'no_show')),
      starts_at timestamptz(3) not null,
      ends_at timestamptz(3) not null check (ends_at > starts_at),
      attendees integer not null check (attendees > 0),
      price bigint not null check (price >= 0),
      currency text not null,
      order_id uuid,
      returned bigint not null check (returned between 0 and price),
      client_reference text,
      notes text,
      remind_at timestamptz(3),
      moved_by_staff_at timestamptz(3),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      unique (tenant_id, client_reference)
    );
    create index on appointments.bookings (tenant_id, starts_at, id);
    create index on appointments.bookings (tenant_id, created_at, id);
    create index on appointments.bookings (tenant_id, status, starts_at, id);
    create index on appointments.bookings (customer_id, starts_at, id);
    create index on appointments.bookings (resource_id, starts_at, id);
    create index on appointments.bookings (service_id, starts_at, id);
    create index on appointments.bookings (order_id) where order_id is not null;
    create index appointment_reminders_due on appointments.bookings (remind_at) where remind_at is not null;

    create table appointments.client_profiles (
      id uuid primary key,
      tenant_id uuid not null,
      loyalty_points integer not null check (loyalty_points >= 0),
      preferences jsonb not null
    );
  `,
};
