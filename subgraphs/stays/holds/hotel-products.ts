import { type Context, type Product, sql } from "#kernel";

/** What a tax, a code, an extra or terms can be attached to in a hotel. Its POS has taxes too. */
export function hotelProducts(ctx: Context, ids: readonly string[]): Promise<Product[]> {
  return ctx.rows(sql`
    select id, tenant_id as "tenantId", name, currency from (
      select id, tenant_id, name, currency from stays.properties
      union all select id, tenant_id, name, currency from stays.room_types
      union all select id, tenant_id, name, currency from stays.rate_plans
      union all select id, tenant_id, name, currency from stays.menu_items
      union all select id, tenant_id, name, null from stays.outlets) as products
    where id = any(${ids}::uuid[])`);
}
