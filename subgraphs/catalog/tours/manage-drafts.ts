import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  applyChanges,
  clearable,
  currencyCode,
  defineInput,
  firstFreeSlug,
  flag,
  integer,
  invalidField,
  line,
  minorUnits,
  notFound,
  optional,
  ownedOrNotFound,
  prose,
  slugFrom,
  slugInput,
  sql,
  type Transaction,
  webUrl,
} from "#kernel";
import { legacyPackageId } from "./packages";
import { type Draft, Drafts, loadVariant, loadVariantsOfDraft, type Variant, Variants } from "./tour.entity";

/** A route of its own has this name. */
const RESERVED_SLUG = "featured";
const MOST_VARIANTS = 50;
/** Low enough that the largest order of the largest parties is still a safe integer. */
const price = minorUnits(0, 10 ** 11);

const MediaInput = defineInput("TourMediaInput", "A picture or video of a tour.", {
  url: webUrl.describe("Where it is served."),
  isCover: optional(flag).describe("Whether it is the cover. The first is, unless another is marked."),
});

const media = z
  .array(MediaInput)
  .max(50, "must have at most 50 items")
  .refine((all) => all.filter(({ isCover }) => isCover).length <= 1, "must have at most one cover")
  .transform((all) => {
    const cover = Math.max(
      0,
      all.findIndex(({ isCover }) => isCover),
    );
    return all.map(({ url }, sortOrder) => ({ url, isCover: sortOrder === cover, sortOrder }));
  });

const draftFields = {
  name: optional(line(200)).describe("Its name."),
  slug: optional(slugInput.refine((slug) => slug !== RESERVED_SLUG, "is reserved")).describe(
    "Its name in URLs. A new tour's is made from its name if left out.",
  ),
  description: optional(prose(10_000)).describe("What it is."),
  isActive: optional(flag).describe("Whether the public sees it once it is published. A new tour is active."),
  isFeatured: optional(flag).describe("Whether it is on the featured list."),
  legacyPackageId: clearable(legacyPackageId).describe("Its number in an earlier system."),
  media: optional(media).describe("All of its media, in order."),
};

export const CreateTourInput = defineInput("CreateTourInput", "A new tour, as a draft.", {
  ...draftFields,
  name: line(200).describe("Its name."),
});
export type CreateTourInput = z.output<typeof CreateTourInput>;

export const UpdateTourInput = defineInput(
  "UpdateTourInput",
  "Changes to a tour's draft. What is left out stays.",
  draftFields,
);
export type UpdateTourInput = z.output<typeof UpdateTourInput>;

const variantFields = {
  name: optional(line(200)).describe("Its name."),
  isActive: optional(flag).describe("Whether it is published with its tour. A new variant is active."),
  durationDays: optional(integer(1, 365)).describe("How many days it lasts. A new variant lasts one."),
  currency: optional(currencyCode).describe("The currency of its rates."),
  adultPrice: clearable(price).describe("An adult's price, with taxes. Without one the variant is not sold."),
  childPrice: clearable(price).describe("A child's price, with taxes. Without one a child pays as an adult."),
};

export const CreateVariantInput = defineInput("CreateTourVariantInput", "A new way to take a tour.", {
  ...variantFields,
  name: line(200).describe("Its name, such as Private tour."),
  currency: currencyCode.describe("The currency of its rates."),
});
export type CreateVariantInput = z.output<typeof CreateVariantInput>;

export const UpdateVariantInput = defineInput(
  "UpdateTourVariantInput",
  "Changes to a variant's draft. What is left out stays.",
  variantFields,
);
export type UpdateVariantInput = z.output<typeof UpdateVariantInput>;

async function freeSlug(tx: Transaction, tenantId: string, name: string): Promise<string> {
  const base = slugFrom(name, "tour");
  await tx.lockName(`tour-slug:${tenantId}:${base}`);
  const taken = await tx.rows<{ slug: string }>(
    sql`select slug from catalog.items where tenant_id = ${tenantId} and starts_with(slug, ${base})`,
  );
  return firstFreeSlug(base, [RESERVED_SLUG, ...taken.map(({ slug }) => slug)]);
}

export async function createDraft(tx: Transaction, input: CreateTourInput): Promise<Draft> {
  const tenantId = actingTenant(tx.actor);
  return tx.insert(Drafts, {
    id: randomUUID(),
    tenantId,
    slug: input.slug ?? (await freeSlug(tx, tenantId, input.name)),
    name: input.name,
    description: input.description ?? "",
    isActive: input.isActive ?? true,
    isFeatured: input.isFeatured ?? false,
    legacyPackageId: input.legacyPackageId ?? null,
    media: input.media ?? [],
    revision: 1,
    createdAt: tx.clock.now(),
    updatedAt: tx.clock.now(),
  });
}

/** Also called with no changes, to lock a draft and count an edit of one of its variants. */
export async function updateDraft(tx: Transaction, id: string, changes: UpdateTourInput = {}): Promise<Draft> {
  const draft = ownedOrNotFound(tx.actor, await tx.lock(Drafts, id), "Tour");
  applyChanges(draft, { ...changes, revision: draft.revision + 1, updatedAt: tx.clock.now() });
  return draft;
}

export async function deleteTour(tx: Transaction, id: string): Promise<string> {
  await tx.remove(ownedOrNotFound(tx.actor, await tx.lock(Drafts, id), "Tour"));
  return id;
}

export async function createVariant(tx: Transaction, itemId: string, input: CreateVariantInput): Promise<Variant> {
  const { tenantId } = await updateDraft(tx, itemId);
  const others = await loadVariantsOfDraft(tx, itemId);
  if (others.length >= MOST_VARIANTS) throw invalidField("tourId", `already has the most variants, ${MOST_VARIANTS}`);
  return tx.insert(Variants, {
    id: randomUUID(),
    tenantId,
    itemId,
    position: (others.at(-1)?.position ?? 0) + 1,
    name: input.name,
    isActive: input.isActive ?? true,
    durationDays: input.durationDays ?? 1,
    currency: input.currency,
    adultPrice: input.adultPrice ?? null,
    childPrice: input.childPrice ?? null,
  });
}

export async function updateVariant(
  tx: Transaction,
  id: string,
  changes: UpdateVariantInput = {},
): Promise<Managed<Variant>> {
  await updateDraft(tx, ownedOrNotFound(tx.actor, await loadVariant(tx, id), "Tour variant").itemId);
  const variant = await tx.lock(Variants, id);
  if (!variant) throw notFound("Tour variant");
  applyChanges(variant, changes);
  return variant;
}

export async function deleteVariant(tx: Transaction, id: string): Promise<string> {
  await tx.remove(await updateVariant(tx, id));
  return id;
}
