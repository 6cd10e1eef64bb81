import type { Migration } from "#kernel";

export const emailAbuse: Migration = {
  name: "1002-email-abuse",
  sql: `
    -- Nothing records which earlier tenants registered themselves, and a real business must not lose e-mail.
    alter table identity.tenants add column trusted_sender boolean not null default true;

    create table identity.spare_sign_in_codes (
      email text primary key,
      code_hash text not null,
      expires_at timestamptz(3) not null
    );
  `,
};
