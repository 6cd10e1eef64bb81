import type { z } from "zod";
import {
  actingTenant,
  andContains,
  type Context,
  defineInput,
  empty,
  flag,
  ifVisible,
  isUuid,
  notFound,
  optional,
  type Page,
  type PageRequest,
  prose,
  readPage,
  sql,
} from "#kernel";
import { editors, tourVisibility } from "../access";
import { type Draft, Drafts, type Tour, Tours } from "./tour.entity";

export const TourFilter = defineInput("TourFilter", "Narrows the published catalogue.", {
  isFeatured: optional(flag).describe("Only featured tours, or only the others."),
  isActive: optional(flag).describe("Only active tours, or only inactive ones, which the public never sees."),
  search: optional(prose(200)).describe("Part of the name, slug or description, in any case and without accents."),
});
export type TourFilter = z.output<typeof TourFilter>;

async function addressedTenantId(ctx: Context): Promise<string> {
  const tenant = await ctx.ports.tenants.addressed(ctx);
  if (!tenant) throw notFound("Tenant");
  return tenant.id;
}

export async function listTours(
  ctx: Context,
  page: PageRequest,
  { isFeatured, isActive, search }: TourFilter = {},
): Promise<Page<Tour>> {
  const named = ctx.actor.namedTenantId;
  const tenantId = isUuid(named) ? named : await addressedTenantId(ctx);
  const where = sql`tenant_id = ${tenantId}
    ${editors.allows(ctx.actor, { tenantId }) ? empty : sql`and is_active`}
    ${isActive === undefined ? empty : sql`and is_active = ${isActive}`}
    ${isFeatured === undefined ? empty : sql`and is_featured = ${isFeatured}`}
    ${andContains(sql`name || ' ' || slug || ' ' || description`, search)}`;
  const tours = await readPage(ctx, { source: Tours, where, sort: { name: "text", id: "uuid" } }, page);
  // A tenant with tours exists, so only an empty page needs the look-up that refuses an unknown one.
  if (named && tours.nodes.length === 0) await addressedTenantId(ctx);
  return tours;
}

export async function tourBySlug(ctx: Context, slug: string): Promise<Tour | null> {
  // PostgreSQL refuses a NUL, and no slug has one.
  if (slug.includes("\0")) return null;
  const tour = await ctx.row<Tour>(sql`
    select ${Tours.columns} from ${Tours.from} where tenant_id = ${await addressedTenantId(ctx)} and slug = ${slug}`);
  return ifVisible(ctx.actor, tourVisibility, tour);
}

export function listDrafts(ctx: Context, page: PageRequest): Promise<Page<Draft>> {
  return readPage(
    ctx,
    { source: Drafts, where: sql`tenant_id = ${actingTenant(ctx.actor)}`, sort: { slug: "text" } },
    page,
  );
}
