import { Failure } from "../values/errors";
import { ROLES, type Role, type Scope } from "./scopes";

export interface Credential {
  readonly kind: "session" | "access_token" | "issuer" | "order_link";
  readonly id: string;
  readonly expiresAt: Date | null;
  /** Of an access token's or OAuth client's secret. They differ once the secret is replaced. */
  readonly lastCharacters?: string;
  /** The tenant in which the caller's role comes from an issuer's token, and not from a membership. */
  readonly claimedTenantId?: string;
  /** The tenant that sold the order which a link opens. It gives no right there. */
  readonly sellerId?: string;
}

/** Who is asking, and with which rights. */
export interface Actor {
  readonly credential: Credential | null;
  readonly userId: string | null;
  /** An address that the caller has proved to own. It opens the purchases made under it. */
  readonly email: string | null;
  /** The one order that an order link opens. */
  readonly orderId: string | null;
  readonly platformAdmin: boolean;
  readonly scopes: readonly Scope[];
  readonly memberships: ReadonlyMap<string, Role>;
  /** The tenants among those that the person has not accepted. Only staff operations may take notice of them. */
  readonly invitedTo: readonly string[];
  /** The tenant that the caller acts for in this request, and the role held there. */
  readonly tenantId: string | null;
  readonly role: Role | null;
  /** The tenant that the request named, whether or not the caller belongs to it. */
  readonly namedTenantId: string | null;
}

export const ANONYMOUS: Actor = {
  credential: null,
  userId: null,
  email: null,
  orderId: null,
  platformAdmin: false,
  scopes: [],
  memberships: new Map(),
  invitedTo: [],
  tenantId: null,
  role: null,
  namedTenantId: null,
};

export function isAtLeast(role: Role | null | undefined, least: Role): boolean {
  return role != null && ROLES.indexOf(role) <= ROLES.indexOf(least);
}

export function hasScope(actor: Actor, scope: Scope): boolean {
  return actor.scopes.includes("*") || actor.scopes.includes(scope);
}

/** A platform admin who names no tenant acts for all of them. */
export function actsFor(actor: Actor, tenantId: string): boolean {
  return actor.tenantId === null ? actor.platformAdmin : actor.tenantId === tenantId;
}

export function isStaffOf({ actor }: { readonly actor: Actor }, tenantId: string): boolean {
  return isAtLeast(actor.role, "operator") && actsFor(actor, tenantId);
}

/** Whether the caller works for the installation or for any of its tenants, whichever the request names. */
export function isAnyStaff({ platformAdmin, memberships }: Actor): boolean {
  return platformAdmin || [...memberships.values()].some((role) => isAtLeast(role, "operator"));
}

export function tenantRequired(): Failure {
  return new Failure("invalid", "TENANT_REQUIRED", "Name the tenant to act for in the X-Tenant-Id header");
}

export function actingTenant(actor: Actor): string {
  if (actor.tenantId === null) throw tenantRequired();
  return actor.tenantId;
}
