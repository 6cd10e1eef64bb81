import { column, defineTable, defineView, line, type RowOf } from "#kernel";
import { placedColumns, pricedColumns } from "../shared/rows";

const ownedByHotel = { ...pricedColumns, propertyId: column.uuid().named("owner_id") };

/** Commerce keeps promo codes and add-ons. These are its views of them, by hotel. */
export const PromoCodes = defineView("commerce.owned_promo_codes", {
  ...ownedByHotel,
  currency: column.text().nullable(),
  code: column.text(),
  percentOff: column.double().nullable(),
  amountOff: column.bigint().nullable(),
  validFrom: column.date().nullable(),
  validUntil: column.date().nullable(),
  minNights: column.integer(),
  maxUses: column.integer().nullable(),
  uses: column.integer(),
  active: column.boolean(),
});
export type PromoCode = RowOf<typeof PromoCodes>;

export const Addons = defineView("commerce.owned_extras", {
  ...ownedByHotel,
  code: column.text(),
  name: column.text(),
  price: column.bigint(),
  nightly: column.boolean().named("per_night"),
  active: column.boolean(),
});
export type Addon = RowOf<typeof Addons>;

export const Channels = defineTable("stays.channels", {
  ...placedColumns,
  source: column.text(),
  name: column.text(),
  commissionPercent: column.double(),
  active: column.boolean(),
});
export type Channel = RowOf<typeof Channels>;

export const promoCodeInput = line(40).toUpperCase();
export const addonCodeInput = line(40).toLowerCase();
export const sourceInput = line(60)
  .toLowerCase()
  .regex(
    /^(direct|api|walk_in|phone|ota:[a-z0-9_.-]+)$/,
    "must be direct, api, walk_in, phone, or ota: and a name, such as ota:booking",
  );
