import type { Migration } from "#kernel";

export const stayLevies: Migration = {
  name: "1201-stay-levies",
  additive: true,
  sql: `
    alter table stays.room_nights add parts jsonb;
    alter table stays.folio_charges add levies jsonb;
    alter table stays.pos_orders add levies jsonb;
    alter table stays.rate_plans add occupancy_prices jsonb not null default '[]';
  `,
};
