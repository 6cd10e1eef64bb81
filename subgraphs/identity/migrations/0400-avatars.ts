import type { Migration } from "#kernel";

export const userAvatars: Migration = {
  name: "0400-avatars",
  sql: `
    alter table identity.users add column avatar_url text;
    create index external_logins_by_user on identity.external_logins (user_id);
  `,
};
