import type { Migration } from "#kernel";

export const appointmentChanges: Migration = {
  name: "1304-appointment-changes",
  sql: `
    alter table appointments.claims add kept_attendees integer not null default 0,
      drop constraint claims_attendees_check, add constraint claims_attendees_check check (attendees >= 0 and attendees + kept_attendees > 0)
  `,
};
