import type { Migration } from "#kernel";

export const unplacedBookings: Migration = {
  name: "0810-unplaced-bookings",
  sql: `
    create index bookings_unplaced on catalog.bookings (item_id, tour_date) where departure_id is null and not is_cancelled;
  `,
};
