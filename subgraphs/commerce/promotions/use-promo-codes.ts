import { type Context, dateIn, type Failure, invalidField, type Transaction } from "#kernel";
import { misfitOf } from "../pricing/discount";
import type { Goods, Promo } from "../pricing/port";
import { loadPromoCode, type PromoCode, PromoCodes } from "./promo-code.entity";

const NOT_USABLE = "is not a code that can be used today";

function usedUp(path: string): Failure {
  return invalidField(path, "has been used up");
}

/** Its dates are those of the calendar of what is bought. */
async function isInDate(
  ctx: Context,
  { tenantId, validFrom, validUntil }: PromoCode,
  goods: Pick<Goods, "timezone">,
): Promise<boolean> {
  if (!validFrom && !validUntil) return true;
  const zone = goods.timezone ?? (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "UTC";
  const today = dateIn(ctx.clock.now(), zone);
  return (validFrom ?? today) <= today && today <= (validUntil ?? today);
}

/** For a cart that has already taken its use. */
export async function isStillOffered(ctx: Context, id: string, goods: Pick<Goods, "timezone">): Promise<boolean> {
  const promo = await loadPromoCode(ctx, id);
  return promo?.active === true && isInDate(ctx, promo, goods);
}

async function refusalOf(ctx: Context, promo: PromoCode, all: readonly Goods[], path: string): Promise<Failure | null> {
  const selected = all.filter((goods) => misfitOf(promo, goods) !== "product");
  const misfits = selected.map((goods) => misfitOf(promo, goods));
  if (!selected[0] || !(await isInDate(ctx, promo, selected[0]))) return invalidField(path, NOT_USABLE);
  if (promo.uses === promo.maxUses) return usedUp(path);
  if (misfits.includes(null)) return null;
  return misfits.includes("nights")
    ? invalidField(path, `needs a stay of at least ${promo.minNights} nights for the promo code`)
    : invalidField(path, `takes an amount off in ${promo.currency} only`);
}

export async function findPromo(
  ctx: Context,
  tenantId: string,
  code: string,
  all: readonly Goods[],
  path: string,
): Promise<Promo> {
  // Several only where hotels each have a code of this name.
  const named = await ctx.find(PromoCodes, { tenantId, code, active: true }, { orderBy: { number: "asc" } });
  const promo = named.find((own) => all.some((goods) => misfitOf(own, goods) !== "product"));
  if (!promo) throw invalidField(path, named.length > 0 ? "does not apply to what is being bought" : NOT_USABLE);
  const refusal = await refusalOf(ctx, promo, all, path);
  if (refusal) throw refusal;
  return promo;
}

/** Those who use one code take turns from here until they commit, so call it last, after the stock's locks. */
export async function takeUse(tx: Transaction, id: string): Promise<void> {
  const promo = await tx.lock(PromoCodes, id);
  if (!promo || promo.uses === promo.maxUses) throw usedUp("input.promoCode");
  promo.uses += 1;
}

export async function giveUseBack(tx: Transaction, id: string): Promise<void> {
  const promo = await tx.lock(PromoCodes, id);
  if (promo) promo.uses -= 1;
}

interface CodedLine {
  readonly promoCodeId: string | null;
  readonly cancelledAt: Date | null;
}

/** An order has used its code once, however many lines it is on. It gives that back when the last of them ends. */
export async function releaseCodeOf<Line extends CodedLine>(
  tx: Transaction,
  lines: readonly Line[],
  isEnding: (line: Line) => boolean = () => true,
): Promise<void> {
  const standing = lines.filter(({ promoCodeId, cancelledAt }) => promoCodeId && !cancelledAt);
  const id = standing[0]?.promoCodeId;
  if (id && standing.every(isEnding)) await giveUseBack(tx, id);
}
