import type { Migration } from "foyer-graph";

export const changesMigration: Migration = {
  name: "0002-changes",
  additive: true,
  sql: `alter table "bicycles"."hires" add column "kept" int not null default 0;`,
};
