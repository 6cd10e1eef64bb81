import type { Migration } from "#kernel";

export const apiUsageTables: Migration = {
  name: "1130-api-usage",
  additive: true,
  sql: `
    create table integrations.api_elements (
      id uuid primary key,
      kind text not null,
      name text not null,
      deprecation_reason text,
      offered_on date not null
    );

    create table integrations.usage_callers (
      id uuid primary key,
      day date not null,
      tenant_id uuid,
      kind text not null,
      token_id uuid,
      client_name text
    );
    create index on integrations.usage_callers (tenant_id, day);
    create index on integrations.usage_callers (day);

    -- The spare room lets a count be raised in place, without touching the indexes.
    create table integrations.usage_counts (
      caller_id uuid not null references integrations.usage_callers on delete cascade,
      element_id uuid not null,
      count bigint not null,
      last_used_at timestamptz(3) not null,
      primary key (caller_id, element_id)
    ) with (fillfactor = 70);
    create index on integrations.usage_counts (element_id);
  `,
};
