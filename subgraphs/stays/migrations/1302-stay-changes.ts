import type { Migration } from "#kernel";

export const stayChanges: Migration = {
  name: "1302-stay-changes",
  sql: "alter table stays.room_holds add kept_nights jsonb not null default '[]'",
};
