import type { Migration } from "#kernel";

export const makerColumns: Migration = {
  name: "1030-makers",
  sql: `
    alter table identity.access_tokens add parent_id uuid;
    alter table identity.oauth_clients add parent_id uuid;
    alter table identity.calendar_feeds
      add user_id uuid references identity.users on delete cascade,
      add parent_id uuid,
      add role text,
      add follows_membership boolean,
      add scopes text[],
      add expires_at timestamptz(3),
      add constraint calendar_feeds_maker_check check (num_nulls(user_id, role, follows_membership, scopes) in (0, 4));

    create index on identity.access_tokens (parent_id) where parent_id is not null;
    create index on identity.oauth_clients (parent_id) where parent_id is not null;
    create index on identity.calendar_feeds (parent_id) where parent_id is not null;
    create index on identity.access_tokens (user_id, follows_membership);
    create index on identity.oauth_clients (user_id, follows_membership);
    create index on identity.calendar_feeds (user_id, follows_membership) where user_id is not null;
    create index on identity.calendar_feeds (tenant_id, created_at, id);
  `,
};
