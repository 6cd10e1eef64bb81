import {
  type Context,
  either,
  empty,
  type OperationRule,
  type RowRule,
  rowRule,
  type Source,
  type Sql,
  sql,
  staff,
  type TenantRow,
  tenantStaff,
} from "#kernel";

export const readCatalogue: OperationRule = staff("admin", "events.read");
export const writeCatalogue: OperationRule = staff("admin", "events.write");

/** Who sees drafts, and what is archived or cancelled. */
export const organisers: RowRule<TenantRow> = tenantStaff("admin", "events.read", "events.write");

export interface CatalogueRow extends TenantRow {
  /** Whether it, and everything above it, is published. */
  readonly isPublic: boolean;
}

export const catalogueVisibility: RowRule<CatalogueRow> = either(
  rowRule<CatalogueRow>("everyone while it is published", (_actor, row) => row.isPublic),
  organisers,
);

/** The same rule in SQL, for a list of one parent's children. */
export function andVisible(ctx: Context, parent: TenantRow, children: Source<CatalogueRow>): Sql {
  return organisers.allows(ctx.actor, parent) ? empty : sql`and ${children.column("isPublic")}`;
}
