import { sql, type Transaction } from "#kernel";
import { findExtras } from "../extras/find-extras";
import { saveExtra } from "../extras/manage-extras";
import { savePromoCode } from "../promotions/manage-promo-codes";
import { findPromo } from "../promotions/use-promo-codes";
import { rateOf, setRate } from "../taxes/owned-rates";
import { cutOffsOf } from "../terms/cut-offs";
import { TERMS_PRESETS } from "../terms/presets";
import type { OwnedPricing, Pricing } from "./port";
import { readPriceBook } from "./price-book";

export const pricing: Pricing = {
  presets: TERMS_PRESETS,
  bookOf: readPriceBook,
  cutOffsOf,
  findPromo,
  findExtras,
};

async function forget(tx: Transaction, ownerIds: readonly string[], bookingIds: readonly string[]): Promise<void> {
  // Cancelling gives back the uses of codes that stay.
  for (const id of bookingIds) await tx.ports.lines.cancel(tx, id);
  tx.write(sql`delete from commerce.order_lines where id = any(${bookingIds}::uuid[]) and order_id is null`);
  tx.write(sql`delete from commerce.order_changes where order_id is null and line_ids ?| ${bookingIds}::text[]`);
  for (const table of [sql`commerce.tax_rules`, sql`commerce.promo_codes`, sql`commerce.extras`])
    tx.write(sql`delete from ${table} where owner_id = any(${ownerIds}::uuid[])`);
  await tx.save();
}

export const ownedPricing: OwnedPricing = {
  savePromoCode: async (tx, { id: ownerId, tenantId }, id, values) =>
    (await savePromoCode(tx, { tenantId, ownerId, id }, values)).id,
  saveExtra: async (tx, { id: ownerId, tenantId }, id, values) =>
    (await saveExtra(tx, { tenantId, ownerId, id }, values)).id,
  setRate,
  rateOf,
  forget,
};
