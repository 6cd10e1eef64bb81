import type { Migration } from "#kernel";

export const listSorts: Migration = {
  name: "0854-list-sorts",
  sql: `
    drop index stays.reservations_property_id_status_check_in_idx;
    create index on stays.reservations (property_id, status, check_in, number);
    create index on stays.reservations (property_id, status, number);
    create index on stays.reservations (property_id, ref);
    create index on stays.folios (property_id, number);
    create index on stays.pos_orders (property_id, number);
    create index on stays.housekeeping_tasks (property_id, number);
  `,
};
