import type { Migration } from "../database/migrating/migration";

export const unpaidHoldsTable: Migration = {
  name: "1040-unpaid-holds",
  sql: `
    create table kernel.unpaid_holds (
      id uuid primary key,
      ordinal bigint generated always as identity,
      tenant_id uuid not null,
      holder text not null,
      network text not null,
      batch_id uuid not null,
      units integer not null,
      places integer not null,
      pool_ids jsonb not null,
      created_at timestamptz not null,
      expires_at timestamptz not null,
      released_at timestamptz
    );
    create index on kernel.unpaid_holds (holder);
    create index on kernel.unpaid_holds (network);`,
};
