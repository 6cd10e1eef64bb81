import type { Migration } from "#kernel";

export const appointmentContacts: Migration = {
  name: "1016-appointment-contacts",
  sql: `
    -- 1020-booking-contacts fills these in.
    alter table appointments.bookings
      add contact_name text,
      add contact_email text,
      add contact_phone text,
      add contact_locale text;

    create index appointments_search on appointments.bookings
      using gin (kernel.fold(kernel.person_text(contact_name, contact_email, contact_phone)) gin_trgm_ops);
    alter index appointments.appointments_search alter 1 set statistics 1000;
  `,
};
