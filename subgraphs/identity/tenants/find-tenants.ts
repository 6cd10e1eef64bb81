import { isIP } from "node:net";
import {
  type Actor,
  type Context,
  empty,
  isUuid,
  type Loader,
  loaderById,
  type Page,
  type PageRequest,
  readPage,
  sql,
} from "#kernel";
import { type Tenant, Tenants } from "./tenant.entity";

export const loadTenant: Loader<Tenant | null> = loaderById(Tenants);

/** The installation's own host has none, or whoever registered its first label would get every request to it. */
function subdomainOf({ request, settings }: Context, given: string = request.host): string {
  const host = given.toLowerCase().replace(/\.$/, "");
  if (isIP(host) || host === new URL(settings.publicUrl).hostname) return "";
  return /^([a-z0-9-]+)\./.exec(host)?.[1] ?? "";
}

/** The caller's default tenant, as it would be if nobody had invited them. */
function acceptedTenantOf({ tenantId, memberships, invitedTo }: Actor): string | null {
  if (tenantId === null || !invitedTo.includes(tenantId)) return tenantId;
  const [only = null, another] = [...memberships.keys()].filter((id) => !invitedTo.includes(id));
  return another ? null : only;
}

/** The tenant that the request names, else an access token's, else the subdomain's, else the person's, else the first. */
export function addressedTenant(ctx: Context): Promise<Tenant | null> {
  const { actor } = ctx;
  const named = actor.namedTenantId ?? (actor.credential?.kind === "access_token" ? actor.tenantId : null);
  if (named !== null) return loadTenant(ctx, named);
  return ctx.row(sql`
    select ${Tenants.columns} from identity.tenants where id = coalesce(
      (select id from identity.tenants where slug = ${subdomainOf(ctx)}),
      ${acceptedTenantOf(actor)}::uuid,
      (select id from identity.tenants order by ordinal limit 1))`);
}

export async function namedTenantId(ctx: Context): Promise<string | null> {
  if (ctx.actor.namedTenantId !== null) return ctx.actor.namedTenantId;
  const slug = subdomainOf(ctx);
  if (!slug) return null;
  return (await ctx.findOne(Tenants, { slug }))?.id ?? null;
}

export async function addressees(
  ctx: Context,
  requests: readonly { tenantId: string | null; host: string }[],
): Promise<(string | null)[]> {
  const ids = requests.map(({ tenantId }) => tenantId).filter(isUuid);
  const slugs = requests.map(({ host }) => subdomainOf(ctx, host));
  // Any two more show whether there is only one.
  const found = await ctx.rows<Pick<Tenant, "id" | "slug">>(sql`
    select id, slug from identity.tenants where id = any(${ids}::uuid[]) or slug = any(${slugs}::text[])
    union (select id, slug from identity.tenants limit 2)`);
  const known = new Set(found.map(({ id }) => id));
  const bySlug = new Map(found.map(({ id, slug }) => [slug, id]));
  const onlyId = found.length === 1 ? found[0]?.id : undefined;
  return requests.map(({ tenantId }, index) => {
    if (tenantId !== null) return known.has(tenantId) ? tenantId : null;
    return bySlug.get(slugs[index] ?? "") ?? onlyId ?? null;
  });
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

/** Oldest first, for the operator's commands. */
export function tenantsInBrief(ctx: Context): Promise<Pick<Tenant, "id" | "slug" | "sandbox">[]> {
  return ctx.rows(sql`select id, slug, sandbox from identity.tenants order by ordinal`);
}
