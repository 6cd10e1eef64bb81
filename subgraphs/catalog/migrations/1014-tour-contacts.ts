import type { Migration } from "#kernel";

export const tourContacts: Migration = {
  name: "1014-tour-contacts",
  sql: `
    alter table catalog.bookings add customer_locale text;

    drop index catalog.bookings_fold_idx;
    create index tour_bookings_search on catalog.bookings
      using gin (kernel.fold(reference || ' ' || kernel.person_text(customer_name, customer_email, customer_phone)) gin_trgm_ops);
    alter index catalog.tour_bookings_search alter 1 set statistics 1000;
  `,
};
