import type { Migration } from "#kernel";

export const oauthClientTables: Migration = {
  name: "0200-oauth-clients",
  sql: `
    create table identity.oauth_clients (
      id uuid primary key,
      tenant_id uuid not null references identity.tenants,
      user_id uuid not null references identity.users on delete cascade,
      name text not null,
      secret_hash text not null,
      last_characters text not null,
      role text not null,
      follows_membership boolean not null,
      scopes text[] not null,
      expires_at timestamptz(3),
      revoked_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on identity.oauth_clients (tenant_id, created_at, id);
  `,
};
