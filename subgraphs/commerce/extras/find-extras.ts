import { type Context, type ExtraChoice, invalidField } from "#kernel";
import type { BookedExtra, Goods } from "../pricing/port";
import { selects } from "../pricing/selection";
import { type Extra, Extras } from "./extra.entity";

type SoldWith = Pick<Goods, "kind" | "countsAs" | "currency">;

export async function extrasFor(
  ctx: Context,
  tenantId: string,
  { kind, countsAs, currency }: SoldWith,
): Promise<Extra[]> {
  const onSale = await ctx.find(Extras, { tenantId, currency, active: true }, { orderBy: { number: "asc" } });
  return onSale.filter(({ appliesTo }) => selects(appliesTo, kind, countsAs));
}

export async function findExtras(
  ctx: Context,
  tenantId: string,
  wanted: readonly ExtraChoice[],
  goods: SoldWith,
  path: string,
): Promise<BookedExtra[]> {
  if (wanted.every(({ quantity }) => quantity === 0)) return [];
  const offered = await extrasFor(ctx, tenantId, goods);
  return wanted.flatMap(({ code, quantity = 1 }, index) => {
    if (quantity === 0) return [];
    const extra = offered.find((candidate) => candidate.code === code);
    if (!extra) throw invalidField(`${path}.${index}.code`, `is not an extra that is sold with this (${code})`);
    const { id, name, price, perNight } = extra;
    return { id, code, name, price, perNight, quantity };
  });
}
