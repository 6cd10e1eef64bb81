import { column, defineTable, type Loader, loaderById, loaderByParent, type RowOf, sql } from "#kernel";

interface Media {
  readonly url: string;
  readonly isCover: boolean;
  readonly sortOrder: number;
}

export const Variants = defineTable("catalog.variants", {
  id: column.uuid(),
  tenantId: column.uuid(),
  itemId: column.uuid(),
  position: column.integer(),
  name: column.text(),
  isActive: column.boolean(),
  durationDays: column.integer(),
  currency: column.text(),
  adultPrice: column.bigint().nullable(),
  childPrice: column.bigint().nullable(),
});
export type Variant = RowOf<typeof Variants>;

const contentColumns = {
  id: column.uuid(),
  tenantId: column.uuid(),
  slug: column.text(),
  name: column.text(),
  description: column.text(),
  isActive: column.boolean(),
  isFeatured: column.boolean(),
  legacyPackageId: column.integer().nullable(),
  media: column.json<Media[]>(),
  /** Rises with every edit of the draft or its variants. */
  revision: column.integer(),
};

export const Drafts = defineTable("catalog.items", {
  ...contentColumns,
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Draft = RowOf<typeof Drafts>;

/** A draft as it was last published, with its variants inside, so that a public read touches one row. */
export const Tours = defineTable("catalog.published_items", {
  ...contentColumns,
  variants: column.json<Variant[]>(),
  publishedAt: column.datetime(),
});
export type Tour = RowOf<typeof Tours>;

export const loadDraft: Loader<Draft | null> = loaderById(Drafts);
export const loadTour: Loader<Tour | null> = loaderById(Tours);
export const loadVariant: Loader<Variant | null> = loaderById(Variants);
export const loadVariantsOfDraft: Loader<readonly Variant[]> = loaderByParent(Variants, "itemId", sql`position, id`);
