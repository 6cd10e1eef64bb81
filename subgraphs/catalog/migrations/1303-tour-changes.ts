import type { Migration } from "#kernel";

export const tourChanges: Migration = {
  name: "1303-tour-changes",
  sql: `
    alter table catalog.departure_holds add kept_places integer not null default 0;
    alter table catalog.bookings add moved_at timestamptz(3);
  `,
};
