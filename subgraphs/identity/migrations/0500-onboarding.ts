import type { Migration } from "#kernel";

export const onboardingTables: Migration = {
  name: "0500-onboarding",
  sql: `
    alter table identity.tenants
      add status text not null default 'active' check (status in ('active', 'inactive', 'suspended')),
      add description text,
      add category text,
      add email text,
      add phone text,
      add logo_url text,
      add primary_color text not null default '#2563eb',
      add currency text not null default 'USD',
      add no_show_fee_basis_points integer not null default 5000 check (no_show_fee_basis_points between 0 and 10000),
      add opening_hours jsonb not null default '[
        {"day": "monday", "from": "09:00", "until": "17:00"}, {"day": "tuesday", "from": "09:00", "until": "17:00"},
        {"day": "wednesday", "from": "09:00", "until": "17:00"}, {"day": "thursday", "from": "09:00", "until": "17:00"},
        {"day": "friday", "from": "09:00", "until": "17:00"}]',
      add custom_settings jsonb not null default '[]';
    create index tenants_by_slug_prefix on identity.tenants (slug text_pattern_ops);

    create table identity.registrations (
      id uuid primary key,
      slug text not null unique,
      token_hash text not null unique,
      business jsonb not null,
      expires_at timestamptz(3) not null
    );
    create index on identity.registrations (expires_at);
  `,
};
