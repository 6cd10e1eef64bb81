import type { FastifyInstance } from "fastify";
import type { QueryResultRow } from "pg";
import { pool, rows } from "./database";

const PAGE = 20;
const PUBLISHED = "catalog.published_items where tenant_id = $1 and is_active";

function presentTour(tour: QueryResultRow): object {
  const variants: QueryResultRow[] = tour.variants;
  return {
    itemId: tour.id,
    slug: tour.slug,
    name: tour.name,
    description: tour.description,
    isActive: tour.is_active,
    isFeatured: tour.is_featured,
    legacyPackageId: tour.legacy_package_id,
    media: tour.media,
    variants: variants.map(({ id, name, durationDays, currency, adultPrice, childPrice }) => ({
      variantId: id,
      name,
      durationDays,
      currency,
      rates: [
        { travelerType: "ADULT", price: adultPrice },
        { travelerType: "CHILD", price: childPrice },
      ],
    })),
    packageRefType: "CATALOG_PRODUCT",
    packageRefKey: tour.id,
    package_id: tour.legacy_package_id,
    package_name: tour.name,
    price_per_person: variants[0]?.adultPrice,
    price_per_child: variants[0]?.childPrice,
  };
}

export function serveTours(app: FastifyInstance): void {
  app.get<{ Querystring: { page: string } }>("/v1/catalog/items", async ({ id, query, headers }) => {
    const [tenantId, page] = [headers["x-tenant-id"], Number(query.page)];
    const [tours, [counted]] = await Promise.all([
      rows(
        pool,
        `select id, slug, name, description, is_active, is_featured, legacy_package_id, media, variants
         from ${PUBLISHED} order by name, id limit ${PAGE} offset $2`,
        tenantId,
        (page - 1) * PAGE,
      ),
      rows(pool, `select count(*) from ${PUBLISHED}`, tenantId),
    ]);
    const pagination = { page, limit: PAGE, total: counted?.count };
    return { data: tours.map(presentTour), meta: { requestId: id, timestamp: new Date(), pagination } };
  });
}
