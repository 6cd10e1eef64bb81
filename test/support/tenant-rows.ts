import { Context } from "#kernel";
import { readRows, tenantTables } from "../../testing/isolation/tenant-rows";

export { sampleRows } from "../../testing/isolation/tenant-rows";

/** Every row that a tenant owns, by table. */
export async function tenantRows(app, tenantId) {
  const ctx = Context.background(app.foyer.services);
  return readRows(ctx, await tenantTables(ctx, tenantId));
}
