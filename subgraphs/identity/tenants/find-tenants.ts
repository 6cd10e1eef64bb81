import { isIP } from "node:net";
import { type Context, empty, type Loader, loaderById, type Page, type PageRequest, readPage, sql } from "#kernel";
import { type Tenant, Tenants } from "./tenant.entity";

export const loadTenant: Loader<Tenant | null> = loaderById(Tenants);

/** The installation's own host has none, or whoever registered its first label would get every request to it. */
function subdomainOf({ request, settings }: Context): string {
  const host = request.host.toLowerCase().replace(/\.$/, "");
  if (isIP(host) || host === new URL(settings.publicUrl).hostname) return "";
  return /^([a-z0-9-]+)\./.exec(host)?.[1] ?? "";
}

/** The tenant that the request names or acts for, else the one on the host's subdomain, else the first. */
export function addressedTenant(ctx: Context): Promise<Tenant | null> {
  const named = ctx.actor.namedTenantId ?? ctx.actor.tenantId;
  if (named !== null) return loadTenant(ctx, named);
  return ctx.row(sql`
    select ${Tenants.columns} from identity.tenants where id = coalesce(
      (select id from identity.tenants where slug = ${subdomainOf(ctx)}),
      (select id from identity.tenants order by ordinal limit 1))`);
}

export function listOwnTenants(
  ctx: Context,
  includeInactive: boolean | undefined,
  page: PageRequest,
): Promise<Page<Tenant>> {
  const where = sql`id = any(${[...ctx.actor.memberships.keys()]}::uuid[]) ${includeInactive ? empty : sql`and status = 'active'`}`;
  return readPage(ctx, { source: Tenants, where, sort: { createdAt: "timestamptz", id: "uuid" } }, page);
}

export function listTenants(ctx: Context, page: PageRequest): Promise<Page<Tenant>> {
  return readPage(ctx, { source: Tenants, where: sql`true`, sort: { slug: "text" } }, page);
}
