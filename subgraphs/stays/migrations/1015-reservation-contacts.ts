import type { Migration } from "#kernel";

export const reservationContacts: Migration = {
  name: "1015-reservation-contacts",
  sql: `
    -- 1020-booking-contacts fills these in.
    alter table stays.reservations
      add guest_name text,
      add guest_last_name text,
      add guest_email text,
      add guest_phone text,
      add guest_locale text,
      add follows_customer boolean not null default false;

    drop index stays.reservations_fold_idx;
    create index reservations_search on stays.reservations
      using gin (kernel.fold(ref || ' ' || kernel.person_text(guest_name, guest_email, guest_phone)) gin_trgm_ops);
    alter index stays.reservations_search alter 1 set statistics 1000;
  `,
};
