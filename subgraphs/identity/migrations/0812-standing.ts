import type { Migration } from "#kernel";

export const standingColumns: Migration = {
  name: "0812-standing",
  sql: `
    alter table identity.memberships add standing text not null default 'accepted' check (standing in ('added', 'used', 'accepted'));
    alter table identity.customers add active boolean not null default true;
  `,
};
