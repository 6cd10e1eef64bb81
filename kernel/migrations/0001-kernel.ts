import type { Migration } from "../database/migrating/migration";

export const kernelTables: Migration = {
  name: "0001-kernel",
  sql: String.raw`
    create schema kernel;
    create extension if not exists unaccent;
    create extension if not exists pg_trgm;

    create function kernel.fold(words text) returns text language sql immutable parallel safe
      return lower(unaccent('unaccent'::regdictionary, words));

    create function kernel.containing(words text) returns text language sql immutable parallel safe
      return '%' || regexp_replace(kernel.fold(words), '([\\%_])', '\\\1', 'g') || '%';

    create function kernel.lock_name(name text, shared boolean) returns void language sql
      return case when shared then pg_advisory_xact_lock_shared(hashtextextended(name, 0))
                  else pg_advisory_xact_lock(hashtextextended(name, 0)) end;

    create table kernel.installation (
      name text primary key,
      value text not null
    );

    create table kernel.idempotency_keys (
      scope text primary key,
      tenant_id uuid,
      input_hash text not null,
      attempt_id uuid,
      result text,
      created_at timestamptz(3) not null
    );

    create table kernel.outbox (
      id bigint generated always as identity primary key,
      position bigint unique,
      topic text not null,
      tenant_id uuid,
      payload jsonb not null,
      created_at timestamptz(3) not null
    );
    create index outbox_unplaced on kernel.outbox (id) where position is null;
    create index on kernel.outbox (tenant_id, position) where position is not null;
    create sequence kernel.outbox_position;

    -- Ids are taken before commit, so a reader that followed them would skip a slow transaction's row.
    -- Positions are given after commit, by one caller at a time, so they become visible in order.
    create function kernel.place_outbox_rows(most integer) returns integer language plpgsql as $$
    declare placed integer;
    begin
      if not exists (select from kernel.outbox where position is null) then return 0; end if;
      perform pg_advisory_xact_lock(hashtextextended('kernel.outbox', 0));
      with next as materialized (
        select id, nextval('kernel.outbox_position') as position
        from (select id from kernel.outbox where position is null order by id limit most) as waiting)
      update kernel.outbox set position = next.position from next where outbox.id = next.id;
      get diagnostics placed = row_count;
      return placed;
    end $$;

    create table kernel.outbox_jobs (
      id uuid primary key,
      name text not null,
      payload jsonb not null,
      created_at timestamptz(3) not null,
      queued_at timestamptz(3),
      failed_at timestamptz(3),
      last_error text
    );
    create index outbox_jobs_open on kernel.outbox_jobs (queued_at nulls first) where failed_at is null;
  `,
};
