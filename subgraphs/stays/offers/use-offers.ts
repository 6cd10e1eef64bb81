import { type Context, type Failure, invalidField, sql, type Transaction } from "#kernel";
import type { Property } from "../properties/property.entity";
import { today } from "../shared/dates";
import { selectRows } from "../shared/rows";
import { type Addon, Addons, type PromoCode, PromoCodes } from "./offer.entity";

export type BookedAddon = Pick<Addon, "code" | "name" | "price" | "nightly" | "currency"> & { readonly qty: number };

export function promoUsedUp(): Failure {
  return invalidField("input.promoCode", "has been used up");
}

export function requirePromoNights({ minNights }: PromoCode, nights: number, field: string): void {
  if (nights < minNights) throw invalidField(field, `needs a stay of at least ${minNights} nights for the promo code`);
}

export async function findPromo(
  ctx: Context,
  property: Property,
  code: string | undefined,
  nights: number,
): Promise<PromoCode | null> {
  if (!code) return null;
  const date = today(ctx, property);
  const [promo] = await selectRows(
    ctx,
    PromoCodes,
    sql`property_id = ${property.id} and code = ${code} and active and daterange(valid_from, valid_until, '[]') @> ${date}::date`,
  );
  if (!promo) throw invalidField("input.promoCode", "is not a code that can be used today");
  if (promo.uses === promo.maxUses) throw promoUsedUp();
  requirePromoNights(promo, nights, "input.promoCode");
  return promo;
}

/** A check constraint refuses the use that would pass the limit, however bookings overlap. */
export async function countPromoUse(tx: Transaction, promo: PromoCode): Promise<void> {
  await tx.rows(sql`update stays.promo_codes set uses = uses + 1 where id = ${promo.id}`);
}

export async function findAddons(
  ctx: Context,
  property: Property,
  wanted: readonly { code: string; qty?: number }[],
): Promise<BookedAddon[]> {
  if (wanted.length === 0) return [];
  const offered = await ctx.find(Addons, { propertyId: property.id, active: true });
  return wanted.map(({ code, qty = 1 }, index) => {
    const addon = offered.find((candidate) => candidate.code === code);
    if (!addon) throw invalidField(`input.addons.${index}.code`, "is not an add-on of this hotel");
    return { code, qty, name: addon.name, price: addon.price, nightly: addon.nightly, currency: addon.currency };
  });
}
