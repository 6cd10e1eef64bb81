import type { Migration } from "#kernel";

export const itineraryTables: Migration = {
  name: "1117-itineraries",
  after: ["identity/1030-makers"],
  sql: `
    create schema itineraries;
    alter table identity.calendar_feeds set schema itineraries;
    alter table identity.calendar_events set schema itineraries;

    create view itineraries.delegates as
    select id, tenant_id, user_id, parent_id, role, follows_membership, scopes, expires_at, revoked_at, created_at
    from itineraries.calendar_feeds;

    -- The released names go on working, for an operator's own queries and for a process that has not yet been replaced.
    create view identity.calendar_feeds as select * from itineraries.calendar_feeds;
    create view identity.calendar_events as select * from itineraries.calendar_events;
  `,
};
