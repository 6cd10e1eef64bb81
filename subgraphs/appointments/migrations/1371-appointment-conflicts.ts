import type { Migration } from "#kernel";

export const appointmentConflicts: Migration = {
  name: "1371-appointment-conflicts",
  additive: true,
  sql: `
    create table appointments.conflicts (
      tenant_id uuid not null,
      resource_id uuid not null references appointments.resources,
      booking_id uuid not null,
      summary text,
      primary key (resource_id, booking_id)
    );
    create index on appointments.conflicts (tenant_id);
  `,
};
