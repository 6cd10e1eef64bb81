import type { Migration } from "#kernel";

export const integratorTables: Migration = {
  name: "0201-integrators",
  sql: `
    create table integrations.webhooks (
      id uuid primary key,
      number bigint generated always as identity unique,
      tenant_id uuid not null,
      url text not null,
      description text,
      events text[] not null,
      sealed_secret text not null,
      active boolean not null,
      after_position bigint not null,
      turn_id uuid,
      turn_ends_at timestamptz(3),
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );
    create index on integrations.webhooks (tenant_id, number);

    create table integrations.webhook_deliveries (
      id uuid primary key,
      number bigint generated always as identity unique,
      tenant_id uuid not null,
      webhook_id uuid not null references integrations.webhooks on delete cascade,
      event_id text not null,
      event_type text not null,
      body text not null,
      simulated boolean not null,
      status text not null default 'pending' check (status in ('pending', 'delivered', 'dead')),
      failures integer not null default 0,
      attempts jsonb not null default '[]',
      next_attempt_at timestamptz(3),
      created_at timestamptz(3) not null,
      unique (webhook_id, event_id),
      check ((status = 'pending') = (next_attempt_at is not null))
    );
    create index on integrations.webhook_deliveries (webhook_id, number);
    create index on integrations.webhook_deliveries (tenant_id, number);
    create index webhook_deliveries_dead on integrations.webhook_deliveries (tenant_id, number) where status = 'dead';
    create index webhook_deliveries_due on integrations.webhook_deliveries (webhook_id, next_attempt_at, number)
      where next_attempt_at is not null;
    create index on integrations.webhook_deliveries (created_at);

    create table integrations.webhook_cursor (
      only_row boolean primary key default true check (only_row),
      position bigint not null
    );
    insert into integrations.webhook_cursor (position) select coalesce(max(position), 0) from kernel.outbox;

    create table integrations.audit_entries (
      id uuid primary key,
      number bigint generated always as identity,
      tenant_id uuid,
      request_id text not null,
      token_id text not null,
      user_id uuid,
      operation text not null,
      method text,
      path text,
      body_hash text,
      error_code text,
      response_status integer,
      financial boolean not null,
      created_at timestamptz(3) not null
    );
    create index on integrations.audit_entries (tenant_id, created_at, number);
    create index on integrations.audit_entries (token_id, created_at, number);
    create index on integrations.audit_entries (request_id);
    create index on integrations.audit_entries (financial, created_at);

    create table integrations.tenant_tiers (
      id uuid primary key,
      tenant_id uuid not null unique,
      tier text not null check (tier in ('free', 'standard', 'pro', 'custom')),
      burst integer not null check (burst > 0),
      sustained integer not null check (sustained > 0)
    );
  `,
};
