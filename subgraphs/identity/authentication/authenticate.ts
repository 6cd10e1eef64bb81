import { type Actor, ANONYMOUS, type Context, type Credentials, unauthenticated } from "#kernel";
import { ACCESS_TOKEN_PREFIX } from "../access-tokens/access-token.entity";
import { defaultTenantOf } from "../members/default-tenant";
import { identifyOAuthToken, OAUTH_TOKEN_PREFIX } from "../oauth-clients/oauth-tokens";
import { issuerSettings } from "../settings";
import { OWN_ISSUER } from "../sign-in/sign-ins";
import { loadTenant } from "../tenants/find-tenants";
import { identifyAccessToken } from "./identify-access-token";
import { identifyIssuerToken } from "./identify-issuer-token";
import { identifySignIn } from "./identify-sign-in";
import type { Identity } from "./identity";
import { issuerOf } from "./jwt";

async function identifyOrderLink(ctx: Context, token: string, email: string | undefined): Promise<Identity | null> {
  const order = await ctx.ports.orders.openLink(ctx, token, email);
  if (!order) return null;
  const { id, tenantId: sellerId } = order;
  return { ...ANONYMOUS, orderId: id, credential: { kind: "order_link", id, expiresAt: null, sellerId } };
}

function identify(ctx: Context, token: string, linkEmail: string | undefined): Promise<Identity | null> {
  // A token that came in a URL can only be an order link: other secrets must stay out of URLs.
  if (linkEmail !== undefined) return identifyOrderLink(ctx, token, linkEmail);
  if (token.startsWith(ACCESS_TOKEN_PREFIX)) return identifyAccessToken(ctx, token);
  if (token.startsWith(OAUTH_TOKEN_PREFIX)) return identifyOAuthToken(ctx, token);
  const issuer = issuerOf(token);
  if (issuer === OWN_ISSUER) return identifySignIn(ctx, token);
  const trusted = issuerSettings.of(ctx);
  if (issuer === trusted?.issuer) return identifyIssuerToken(ctx, token, trusted);
  return identifyOrderLink(ctx, token, undefined);
}

async function actingAs(
  ctx: Context,
  identity: Identity,
  named: string | null,
): Promise<Pick<Actor, "tenantId" | "role">> {
  if (identity.platformAdmin) {
    const unknown = named !== null && !(await loadTenant(ctx, named));
    return unknown ? { tenantId: named, role: null } : { tenantId: named, role: "owner" };
  }
  const usual = named === null ? await defaultTenantOf(ctx, identity) : null;
  const tenantId = named ?? identity.homeTenantId ?? usual;
  const role = tenantId === null ? undefined : identity.memberships.get(tenantId);
  return role ? { tenantId, role } : { tenantId: null, role: null };
}

export async function authenticate(ctx: Context, { token, tenantId, linkEmail }: Credentials): Promise<Actor> {
  if (token === null) return { ...ANONYMOUS, namedTenantId: tenantId };
  const identity = await identify(ctx, token, linkEmail);
  if (!identity) {
    throw unauthenticated(
      linkEmail === undefined
        ? "The token is unknown, expired or revoked"
        : "The token and email do not match an order",
    );
  }
  return { ...identity, ...(await actingAs(ctx, identity, tenantId)), namedTenantId: tenantId };
}
