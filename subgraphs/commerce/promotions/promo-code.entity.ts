import type { z } from "zod";
import { column, defineTable, type Loader, line, loaderById, type RowOf } from "#kernel";
import { listedColumns } from "../pricing/listed";

export const PromoCodes = defineTable("commerce.promo_codes", {
  ...listedColumns,
  /** The product, such as a hotel, whose module lists it as its own. */
  ownerId: column.uuid().nullable(),
  code: column.text(),
  percentOff: column.double().nullable(),
  amountOff: column.bigint().nullable(),
  currency: column.text().nullable(),
  validFrom: column.date().nullable(),
  validUntil: column.date().nullable(),
  minNights: column.integer(),
  maxUses: column.integer().nullable(),
  /** The orders, and the bookings with no order, that have it on a line that stands. An unpaid order counts until it ends. */
  uses: column.integer(),
});
export type PromoCode = RowOf<typeof PromoCodes>;

export const loadPromoCode: Loader<PromoCode | null> = loaderById(PromoCodes);

export const promoCodeText: z.ZodString = line(40).toUpperCase();
