import type { z } from "zod";
import { type Context, defineEnum, integer, invalidField, isUuid, sql, type ValueOf } from "#kernel";
import { loadDraft, loadVariant } from "./tour.entity";

export const PackageType = defineEnum("TourPackageType", "What a reference to a package names.", {
  legacy_package: "A tour, by its number in an earlier system. Accepted as input, and answered as CATALOG_PRODUCT.",
  catalog_product: "A tour.",
  catalog_variant: "One variant of a tour.",
});
export type PackageType = ValueOf<typeof PackageType>;

const LARGEST_INT = 2 ** 31 - 1;
export const legacyPackageId: z.ZodNumber = integer(1, LARGEST_INT);

/** What was booked: a tour, and its variant if that is known. */
export interface Package {
  readonly itemId: string | null;
  readonly variantId: string | null;
}

export const NO_PACKAGE: Package = { itemId: null, variantId: null };

/** The tenant's package with this key: a tour's id, a variant's id or a legacy number. */
export async function findPackage(ctx: Context, tenantId: string, key: string): Promise<Package | null> {
  if (isUuid(key)) {
    const variant = await loadVariant(ctx, key);
    if (variant?.tenantId === tenantId) return { itemId: variant.itemId, variantId: variant.id };
    const draft = await loadDraft(ctx, key);
    return draft?.tenantId === tenantId ? { itemId: draft.id, variantId: null } : null;
  }
  if (!/^\d+$/.test(key) || Number(key) > LARGEST_INT) return null;
  return ctx.row(sql`
    select id as "itemId", null as "variantId" from catalog.items
    where tenant_id = ${tenantId} and legacy_package_id = ${Number(key)}`);
}

/** As `findPackage`, but the input's `field` is refused unless it names a package, and one of the type if given. */
export async function requirePackage(
  ctx: Context,
  tenantId: string,
  { key, type, field }: { key: string; type?: PackageType; field: string },
): Promise<Package> {
  const found = await findPackage(ctx, tenantId, key);
  if (!found) throw invalidField(field, "names no tour or variant in the catalogue");
  if (type && (type === "catalog_variant") !== (found.variantId !== null)) {
    throw invalidField(field, `names a ${found.variantId ? "variant" : "tour"}, which is not a ${type.toUpperCase()}`);
  }
  return found;
}
