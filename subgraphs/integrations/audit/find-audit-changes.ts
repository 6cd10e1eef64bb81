import type { z } from "zod";
import {
  andEquals,
  type Context,
  defineInput,
  empty,
  id,
  isUuid,
  line,
  optional,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  type Sql,
  sql,
} from "#kernel";
import { type AuditChange, AuditChanges } from "./audit-change.entity";

export const AuditSubjectFilter = defineInput("AuditSubjectFilter", "A changed thing. All that is given must match.", {
  id: optional(id.refine(isUuid, "must be an id, and not a hotel's number")).describe(
    "Its id, or that of something it belongs to: an order's also finds its refunds, and a room type's its rates.",
  ),
  type: optional(line(100)).describe("What it is, such as `Webhook`, `Member` or `HotelRate`."),
  label: optional(line(2000)).describe(
    "Its whole label, such as a rate's date. It finds only what the caller may read.",
  ),
});
export type AuditSubjectFilter = z.output<typeof AuditSubjectFilter>;

/** The audit log gives nobody a value that they could not read from the thing itself. */
export function readableTypes({ services, actor }: Context, tenantId: string): string[] {
  return Object.values(services.modules.auditedTables).flatMap((table) => {
    if (!table) return [];
    const { type, typeWith: [, other = type] = [], formerTypes, readers } = table;
    const rules = Object.entries({ ...formerTypes, [type]: readers, [other]: readers });
    return rules.flatMap(([name, rule]) => (rule.allows(actor, { tenantId }) ? [name] : []));
  });
}

/** One mutation of a platform admin can change several tenants, and each sees only its own part. */
export function changesMatching(ctx: Context, { id, type, label }: AuditSubjectFilter): Sql {
  const { tenantId } = ctx.actor;
  return sql`
    ${tenantId === null ? sql`true` : sql`tenant_id = ${tenantId}`}
    ${id ? sql`and history_of @> array[${id}::text]` : empty}
    ${andEquals(sql`subject_type`, type)}
    ${label ? sql`and label = ${label} and subject_type = any(${readableTypes(ctx, tenantId ?? "")}::text[])` : empty}`;
}

export function listAuditChanges(
  ctx: Context,
  entryId: string,
  subject: AuditSubjectFilter,
  page: PageRequest,
): Promise<Page<AuditChange>> {
  const where = sql`entry_id = ${PARENT_ID} and ${changesMatching(ctx, subject)}`;
  return readChildPage(ctx, entryId, { source: AuditChanges, where, sort: { number: "bigint" } }, page);
}
