import type { Migration } from "#kernel";

export const loginAddresses: Migration = {
  name: "1017-login-addresses",
  sql: `
    -- What the login's tokens last said of its address, and the "iat" of the token that said it.
    alter table identity.external_logins
      add told_email text,
      add told_proved boolean not null default false,
      add told_at double precision;
  `,
};
