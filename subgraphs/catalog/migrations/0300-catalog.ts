import type { Migration } from "#kernel";

export const catalogTables: Migration = {
  name: "0300-catalog",
  sql: `
    create schema catalog;

    create table catalog.items (
      id uuid primary key,
      tenant_id uuid not null,
      slug text not null,
      name text not null,
      description text not null,
      is_active boolean not null,
      is_featured boolean not null,
      legacy_package_id integer,
      media jsonb not null,
      revision integer not null,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint tour_slug_key unique (tenant_id, slug),
      constraint tour_legacy_id_key unique (tenant_id, legacy_package_id)
    );

    create table catalog.variants (
      id uuid primary key,
      tenant_id uuid not null,
      item_id uuid not null references catalog.items on delete cascade,
      position integer not null,
      name text not null,
      is_active boolean not null,
      duration_days integer not null check (duration_days > 0),
      currency text not null,
      adult_price bigint check (adult_price >= 0),
      child_price bigint check (child_price >= 0)
    );
    create index on catalog.variants (item_id, position);

    create table catalog.published_items (
      id uuid primary key references catalog.items on delete cascade,
      tenant_id uuid not null,
      slug text not null,
      name text not null,
      description text not null,
      is_active boolean not null,
      is_featured boolean not null,
      legacy_package_id integer,
      media jsonb not null,
      revision integer not null,
      variants jsonb not null,
      published_at timestamptz(3) not null,
      unique (tenant_id, slug)
    );
    create index on catalog.published_items (tenant_id, name, id);
    create index on catalog.published_items using gin (kernel.fold(name || ' ' || slug || ' ' || description) gin_trgm_ops);

    create table catalog.publish_jobs (
      id uuid primary key,
      tenant_id uuid not null,
      item_ids jsonb,
      note text,
      status text not null check (status in ('queued', 'running', 'published', 'failed')),
      item_count integer not null,
      checksum text not null,
      fingerprint text not null,
      failure_reason text,
      published_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on catalog.publish_jobs (tenant_id, fingerprint);
    create index on catalog.publish_jobs (tenant_id, created_at, id);

    create table catalog.departures (
      id uuid primary key,
      tenant_id uuid not null,
      item_id uuid not null,
      variant_id uuid not null constraint tour_departure_variant_fkey references catalog.variants,
      date date not null,
      time text not null,
      starts_at timestamptz(3) not null,
      capacity integer not null check (capacity >= 0),
      status text not null check (status in ('open', 'closed', 'cancelled')),
      constraint tour_departure_key unique (variant_id, date, time)
    );
    create index on catalog.departures (tenant_id, date, time, id);
    create index on catalog.departures (item_id, date);

    create table catalog.departure_holds (
      id uuid primary key,
      tenant_id uuid not null,
      departure_id uuid not null references catalog.departures on delete cascade,
      adults integer not null,
      children integer not null,
      description text not null,
      amount bigint not null,
      currency text not null,
      status text not null check (status in ('active', 'released', 'converted')),
      order_id uuid,
      expires_at timestamptz(3) not null
    );
    create index on catalog.departure_holds (departure_id, expires_at);
    create index on catalog.departure_holds (order_id);

    create table catalog.bookings (
      id uuid primary key,
      tenant_id uuid not null,
      source text not null,
      reference text not null,
      order_id uuid,
      customer_id uuid not null,
      customer_name text,
      customer_email text,
      customer_phone text,
      tour_date date not null,
      tour_time text,
      adults integer not null check (adults >= 0),
      children integer not null check (children >= 0),
      currency text not null,
      total_price bigint not null check (total_price >= 0),
      pickup_location text,
      channel_meeting_point text,
      channel_note text,
      staff_meeting_point text,
      staff_note text,
      named_package_key text,
      external_product_ref text,
      item_id uuid constraint tour_booking_item_fkey references catalog.items,
      variant_id uuid constraint tour_booking_variant_fkey references catalog.variants,
      package_set_by_staff boolean not null,
      departure_id uuid constraint tour_booking_departure_fkey references catalog.departures,
      -- The booking's turn for its departure's places. It is drawn again when the booking moves or grows.
      turn bigint generated always as identity,
      is_overbooked boolean not null,
      is_cancelled boolean not null,
      is_paid boolean not null,
      outcome text,
      driver_id integer check (driver_id > 0),
      last_event_id uuid,
      last_event_type text,
      assigned_event_id uuid,
      status text not null,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint tour_booking_reference_key unique (tenant_id, source, reference)
    );
    create index on catalog.bookings (tenant_id, created_at, id);
    create index on catalog.bookings (tenant_id, tour_date, id);
    create index on catalog.bookings (tenant_id, status, created_at, id);
    create index on catalog.bookings (tenant_id, created_at, id) where item_id is null;
    create index on catalog.bookings (tenant_id, source, external_product_ref);
    create index on catalog.bookings (tour_date) where status = 'new';
    create index on catalog.bookings (item_id, tour_date);
    create index on catalog.bookings (variant_id);
    create index on catalog.bookings (departure_id);
    create index on catalog.bookings (customer_id);
    create index on catalog.bookings (order_id) where order_id is not null;
    create index on catalog.bookings using gin (kernel.fold(
      reference || ' ' || coalesce(customer_name, '') || ' ' || coalesce(customer_email, '') || ' ' || coalesce(customer_phone, '')
    ) gin_trgm_ops);

    create table catalog.channel_mappings (
      id uuid primary key,
      tenant_id uuid not null,
      entity_type text not null,
      channel text not null,
      external_ref_kind text not null,
      external_ref text not null,
      entity_key text,
      item_id uuid constraint tour_mapping_item_fkey references catalog.items,
      variant_id uuid constraint tour_mapping_variant_fkey references catalog.variants,
      status text not null check (status <> 'mapped' or entity_key is not null),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint tour_mapping_key unique (tenant_id, channel, external_ref, external_ref_kind, entity_type)
    );
    create index on catalog.channel_mappings (tenant_id, created_at, id);

    create table catalog.signing_keys (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      source text,
      sealed_secret text not null,
      created_at timestamptz(3) not null
    );
    create index on catalog.signing_keys (tenant_id, created_at, id);

    create table catalog.ingest_events (
      id uuid primary key,
      tenant_id uuid not null,
      source text not null,
      reference text not null,
      type text not null,
      event_time timestamptz(0) not null,
      details jsonb not null,
      provider_payload text,
      status text not null check (status in ('received', 'processing', 'done', 'failed')),
      attempts integer not null,
      failure_reason text,
      booking_id uuid references catalog.bookings,
      replays jsonb not null,
      received_at timestamptz(3) not null,
      processed_at timestamptz(3),
      constraint tour_event_key unique (tenant_id, source, reference, type, event_time)
    );
    create index on catalog.ingest_events (tenant_id, received_at, id);
    create index on catalog.ingest_events (tenant_id, status, received_at, id);
    create index on catalog.ingest_events (booking_id);

    create table catalog.ingest_keys (
      id uuid primary key default gen_random_uuid(),
      tenant_id uuid not null,
      digest text not null,
      event_id uuid not null references catalog.ingest_events,
      expires_at timestamptz(3) not null,
      unique (tenant_id, digest)
    );
    create index on catalog.ingest_keys (expires_at);

    create table catalog.ingest_nonces (
      id uuid primary key default gen_random_uuid(),
      tenant_id uuid not null,
      digest text not null,
      expires_at timestamptz(3) not null,
      unique (tenant_id, digest)
    );
    create index on catalog.ingest_nonces (expires_at);
  `,
};
