import type { Migration } from "#kernel";

export const integrationsTables: Migration = {
  name: "0005-integrations",
  sql: `
    create schema integrations;

    create table integrations.emails (
      id uuid primary key,
      tenant_id uuid,
      recipient text not null,
      subject text not null,
      sealed_text text,
      sent_at timestamptz(3),
      last_error text,
      created_at timestamptz(3) not null
    );
    create index on integrations.emails (tenant_id, created_at, id);
  `,
};
