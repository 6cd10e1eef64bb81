import type { Migration } from "#kernel";

export const tourChanges: Migration = {
  name: "1303-tour-changes",
  sql: `
    alter table catalog.departure_holds add kept_places integer not null default 0;
    alter table catalog.bookings add moved_at timestamptz(3), add former_prices jsonb;
    update catalog.bookings set former_prices = jsonb_build_object('adult', "adultPrice", 'child', coalesce("childPrice", "adultPrice"))
    from catalog.published_items, jsonb_to_recordset(variants) as variant (id uuid, "adultPrice" bigint, "childPrice" bigint)
    where published_items.id = item_id and variant.id = variant_id and "adultPrice" is not null
      and order_id is not null and children > 0 and outcome is null and not is_cancelled;
  `,
};
