import { stringify } from "safe-stable-stringify";
import { type Context, empty, sha256, sql } from "#kernel";
import { type Draft, Drafts, type Tour, type Variant, Variants } from "../tours/tour.entity";
import type { PublishJob } from "./publish-job.entity";

type Snapshot = Omit<Tour, "publishedAt">;

/** The drafts as they would be published. One statement, so that it never sees half of an edit. */
export async function takeSnapshots(
  ctx: Context,
  tenantId: string,
  itemIds: readonly string[] | null,
): Promise<Snapshot[]> {
  const drafts = await ctx.rows<Draft & { variants: Variant[] }>(sql`
    select ${Drafts.columns}, (
      select coalesce(json_agg(own order by own.position, own.id), '[]') from (
        select ${Variants.columns} from catalog.variants where item_id = items.id and variants.is_active) as own
    ) as variants
    from catalog.items where tenant_id = ${tenantId} ${itemIds ? sql`and id = any(${itemIds}::uuid[])` : empty} order by id`);
  return drafts.map(({ createdAt: _created, updatedAt: _updated, ...snapshot }) => snapshot);
}

export function summarise(snapshots: readonly Snapshot[]): Pick<PublishJob, "itemCount" | "checksum" | "fingerprint"> {
  return {
    itemCount: snapshots.length,
    checksum: sha256(stringify(snapshots.map(({ revision: _revision, ...content }) => content))),
    fingerprint: sha256(stringify(snapshots.map(({ id, revision }) => [id, revision]))),
  };
}

/** Why the snapshots cannot be published, or null if they can. */
export async function obstacleTo(
  ctx: Context,
  tenantId: string,
  snapshots: readonly Snapshot[],
): Promise<string | null> {
  const unpriced = snapshots.filter(
    ({ isActive, variants }) => isActive && variants.every(({ adultPrice }) => adultPrice === null),
  );
  if (unpriced.length > 0)
    return `An active tour needs a priced variant: ${unpriced.map(({ slug }) => slug).join(", ")}`;
  const clash = await ctx.row<{ slug: string }>(sql`
    select slug from catalog.published_items
    where tenant_id = ${tenantId} and slug = any(${snapshots.map(({ slug }) => slug)}::text[])
      and id <> all(${snapshots.map(({ id }) => id)}::uuid[])`);
  return clash && `Another tour is still published under the slug ${clash.slug}; publish the two together`;
}
