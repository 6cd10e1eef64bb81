import type { Migration } from "#kernel";

export const identityTables: Migration = {
  name: "0002-identity",
  sql: `
    create schema identity;

    create table identity.tenants (
      id uuid primary key,
      ordinal bigint generated always as identity unique,
      slug text not null constraint tenants_slug_key unique,
      name text not null,
      timezone text not null,
      sandbox boolean not null,
      free_cancellation_hours integer not null default 24,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );

    create table identity.users (
      id uuid primary key,
      email text unique,
      claimed_email text,
      name text,
      platform_admin boolean not null,
      created_at timestamptz(3) not null
    );

    create table identity.external_logins (
      issuer text not null,
      subject text not null,
      user_id uuid not null references identity.users on delete cascade,
      primary key (issuer, subject)
    );

    create table identity.memberships (
      id uuid primary key,
      tenant_id uuid not null references identity.tenants,
      user_id uuid not null references identity.users on delete cascade,
      role text not null check (role in ('owner', 'admin', 'manager', 'staff', 'operator', 'customer')),
      created_at timestamptz(3) not null,
      unique (user_id, tenant_id)
    );
    create index on identity.memberships (tenant_id, created_at, id);

    create table identity.sign_in_codes (
      email text primary key,
      code_hash text not null,
      tries integer not null,
      expires_at timestamptz(3) not null
    );

    create table identity.sign_ins (
      id uuid primary key,
      user_id uuid not null references identity.users on delete cascade,
      refresh_hash text not null unique,
      expires_at timestamptz(3) not null,
      revoked_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on identity.sign_ins (user_id);

    create table identity.access_tokens (
      id uuid primary key,
      tenant_id uuid not null references identity.tenants,
      user_id uuid not null references identity.users on delete cascade,
      name text not null,
      secret_hash text not null unique,
      last_characters text not null,
      role text not null,
      follows_membership boolean not null,
      scopes text[] not null,
      expires_at timestamptz(3) not null,
      revoked_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on identity.access_tokens (tenant_id, created_at, id);

    create table identity.customers (
      id uuid primary key,
      number bigint generated always as identity unique,
      tenant_id uuid not null references identity.tenants,
      first_name text not null,
      last_name text,
      email text,
      phone text,
      date_of_birth date,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null,
      constraint customers_email_key unique (tenant_id, email)
    );
    create index on identity.customers (tenant_id, number);
    create index customers_search on identity.customers
      using gin (kernel.fold(
        first_name || coalesce(' ' || last_name, '') || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '')) gin_trgm_ops);
  `,
};
