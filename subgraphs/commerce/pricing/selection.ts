// Which of a tenant's products a tax rule, a promo code, an extra or a set of terms is for.
import { z } from "zod";
import {
  type Context,
  defineInput,
  defineLoader,
  id,
  invalidField,
  type Loader,
  optional,
  type Product,
  type StockKinds,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import type { ProductSelection } from "./port";

const MOST_PRODUCTS = 200;

const SelectionInput = stockSchema((kinds) =>
  defineInput("ProductSelectionInput", "Some of the tenant's products: all of the kinds, and those named.", {
    kinds: optional(
      z.array(kinds.enum.input.refine((kind) => kinds.find(kind) !== undefined, "must be a kind that is sold here")),
    ).describe("Whole kinds."),
    productIds: optional(z.array(id).max(MOST_PRODUCTS, `must have at most ${MOST_PRODUCTS} items`)).describe(
      "Ids of hotels, room types, rate plans, outlets, menu items, tours, variants, departures, events, sessions, ticket types or services. One that holds others, such as a hotel, stands for them all.",
    ),
  }).transform(({ kinds: chosen = [], productIds = [] }) => ({
    kinds: [...new Set(chosen)],
    productIds: [...new Set(productIds)],
  })),
);

export function appliesToField(kinds: StockKinds): z.ZodOptional<z.ZodType<ProductSelection | undefined>> {
  return optional(SelectionInput(kinds) as z.ZodType<ProductSelection>).describe(
    "What it is for. Every product, if left out.",
  );
}

export function selects(selection: ProductSelection, kind: string, countsAs: readonly string[]): boolean {
  return !selection || selection.kinds.includes(kind) || countsAs.some((own) => selection.productIds.includes(own));
}

export function selectsNothing(selection: ProductSelection): boolean {
  return selection !== null && selection.kinds.length + selection.productIds.length === 0;
}

export type KnownProduct = Product & { readonly isSoldByNight: boolean };

/** A product of any kind and tenant. */
export const loadProduct: Loader<KnownProduct | null> = defineLoader<KnownProduct | null>(async (ctx, ids) => {
  const found = await Promise.all(
    ctx.ports.stock.all.map(async ({ products, isSoldByNight = false }) =>
      ((await products?.(ctx, ids)) ?? []).map((product) => ({ ...product, isSoldByNight })),
    ),
  );
  return new Map(found.flat().map((product) => [product.id, product]));
}, null);

interface Needs {
  /** Its amount's. */
  readonly currency?: string | null;
  /** The field that makes sense only for what is sold by the night. */
  readonly nightsFor?: string;
  /** Ids that need no check: those that it had before, whose products may be gone. */
  readonly known?: readonly string[];
}

/** Refuses a selection that could never match a sale. */
export async function requireSensible(
  ctx: Context,
  tenantId: string,
  selection: ProductSelection,
  { currency, nightsFor, known = [] }: Needs,
): Promise<void> {
  if (selectsNothing(selection))
    throw invalidField("input.appliesTo", "must name a kind or a product; leave it out for every product");
  const ids = selection?.productIds ?? [];
  const products = await Promise.all(ids.map((own) => loadProduct(ctx, own)));
  for (const [index, product] of products.entries()) {
    const path = `input.appliesTo.productIds.${index}`;
    if (!product && known.includes(String(ids[index]))) continue;
    if (product?.tenantId !== tenantId) throw invalidField(path, "is not one of this business's products");
    if (currency && (product.currency ?? currency) !== currency)
      throw invalidField(path, `is sold in ${product.currency}, so an amount in ${currency} cannot apply to it`);
  }
  const hasNights =
    products.some((product) => product?.isSoldByNight) ||
    ctx.ports.stock.all.some(({ kind, isSoldByNight }) => isSoldByNight && selects(selection, kind, []));
  if (nightsFor && !hasNights) throw invalidField(nightsFor, "needs something that is sold by the night to apply to");
}
