import type { Migration } from "#kernel";

export const ticketChanges: Migration = {
  name: "1305-ticket-changes",
  sql: `
    alter table events.admission_holds add kept_in_event integer not null default 0, add kept_of_type integer not null default 0,
      drop constraint admission_holds_quantity_check,
      add constraint admission_holds_quantity_check check (quantity >= 0 and quantity + kept_of_type > 0);
    alter table events.general_admissions add rescheduled_at timestamptz(3);
  `,
};
