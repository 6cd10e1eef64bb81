import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { choice, uuid } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { revalidated } from "./revalidation";
import { majorUnits, one, PACKAGE_TYPES } from "./value-shapes";

const ItemFields = graphql(`fragment TourItem on Tour {
  id slug name description isActive isFeatured legacyPackageId
  variants { id name durationDays currency rates { travelerType price { decimal } } }
  media { url isCover sortOrder }
}`);

const itemReply = z
  .object({
    itemId: uuid,
    slug: z.string(),
    name: z.string(),
    isActive: z.boolean(),
    isFeatured: z.boolean(),
    description: z.string(),
    variants: z.array(
      z.object({
        variantId: uuid,
        name: z.string(),
        durationDays: z.int(),
        currency: z.string(),
        rates: z.array(z.object({ travelerType: z.enum(["ADULT", "CHILD"]), price: z.number() })),
      }),
    ),
    media: z.array(z.object({ url: z.string(), isCover: z.boolean(), sortOrder: z.int() })),
    packageRefType: z.enum(PACKAGE_TYPES),
    packageRefKey: uuid,
    legacyPackageId: z.int().nullable(),
    package_id: z.int().nullable().describe("An alias of `legacyPackageId`."),
    package_name: z.string().describe("An alias of `name`."),
    price_per_person: z.number().nullable().describe("The adult rate of the first variant that has one."),
    price_per_child: z.number().nullable().describe("The same variant's child rate."),
  })
  .meta({ id: "TourCatalogItem" });

function presentItem(tour: ResultOf<typeof ItemFields>): z.input<typeof itemReply> {
  const { id, slug, name, description, isActive, isFeatured, legacyPackageId, media } = tour;
  const variants = tour.variants.map((variant) => ({
    variantId: variant.id,
    name: variant.name,
    durationDays: variant.durationDays,
    currency: variant.currency,
    rates: variant.rates.map(({ travelerType, price }) => ({ travelerType, price: majorUnits(price) })),
  }));
  const lead = variants.find(({ rates }) => rates.some(({ travelerType }) => travelerType === "ADULT"));
  const leadPrice = (type: string): number | null =>
    lead?.rates.find(({ travelerType }) => travelerType === type)?.price ?? null;
  return {
    itemId: id,
    slug,
    name,
    description,
    isActive,
    isFeatured,
    legacyPackageId,
    media,
    variants,
    packageRefType: "CATALOG_PRODUCT",
    packageRefKey: id,
    package_id: legacyPackageId,
    package_name: name,
    price_per_person: leadPrice("ADULT"),
    price_per_child: leadPrice("CHILD"),
  };
}

const queryFlag = choice(["true", "false", "1", "0"])
  .transform((given) => given === "TRUE" || given === "1")
  .optional();

export const catalogRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/v1/catalog/items",
    summary: "The published catalogue, by name",
    query: pageQuery.extend({
      featured: queryFlag,
      active: queryFlag.describe("Inactive items are shown only to the tenant's staff."),
      q: z.string().optional().describe("Part of the name, slug or description."),
    }),
    operation: graphql(
      `query ListItems($filter: TourFilter, $first: Int, $skip: Int) {
        tours(filter: $filter, first: $first, skip: $skip) { totalCount nodes { ...TourItem } }
      }`,
      [ItemFields],
    ),
    variables: ({ query }) => ({
      filter: { isFeatured: query.featured, isActive: query.active, search: query.q },
      ...pageVariables(query),
    }),
    ...revalidated,
    reply: listReply(itemReply),
    present: ({ tours }, { query }) => presentList(tours, query, presentItem),
  }),
  route({
    method: "GET",
    path: "/v1/catalog/items/featured",
    summary: "The active, featured items",
    query: pageQuery,
    operation: graphql(
      `query ListFeaturedItems($first: Int, $skip: Int) {
        tours(filter: { isFeatured: true, isActive: true }, first: $first, skip: $skip) { totalCount nodes { ...TourItem } }
      }`,
      [ItemFields],
    ),
    variables: ({ query }) => pageVariables(query),
    ...revalidated,
    reply: listReply(itemReply),
    present: ({ tours }, { query }) => presentList(tours, query, presentItem),
  }),
  route({
    method: "GET",
    path: "/v1/catalog/items/{slug}",
    summary: "One published item",
    operation: graphql(`query GetItem($slug: String!) { tourBySlug(slug: $slug) { ...TourItem } }`, [ItemFields]),
    variables: ({ params }) => params,
    ...revalidated,
    reply: one(itemReply),
    present: ({ tourBySlug }) => ({ data: presentItem(found(tourBySlug, "Catalog item")) }),
  }),
];
