import type { Migration } from "#kernel";

export const openEventIndexes: Migration = {
  name: "0851-open-events",
  sql: `
    create extension if not exists btree_gist;

    -- With the end in the index, a search around a point passes over a place's past events without reading them.
    drop index events.admissions_by_place;
    create index admissions_by_place on events.general_admissions using gist (events.globe_point(latitude, longitude), ends_at);

    create index admissions_by_length on events.general_admissions (extract(epoch from ends_at - starts_at));
    create index admissions_cancelled on events.general_admissions (starts_at, id) where cancelled_at is not null;
  `,
};
