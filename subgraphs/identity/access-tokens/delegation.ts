import { z } from "zod";
import {
  accessWithdrawn,
  actingTenant,
  type Context,
  forbidden,
  hasScope,
  invalidField,
  isAtLeast,
  listOf,
  type OperationRule,
  type Role,
  type RowRule,
  SCOPES,
  type Scope,
  sha256,
  sql,
  staff,
  type TenantRow,
  type Transaction,
  tenantStaff,
} from "#kernel";

// Personal access tokens and OAuth clients both act with a part of their maker's rights.

export const manageTokens: OperationRule = staff("admin", "tokens.manage");
export const tokenManagers: RowRule<TenantRow> = tenantStaff("admin", "tokens.manage");

export const scopeList: z.ZodType<Scope[]> = listOf(
  z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(SCOPES, `must be one of ${SCOPES.join(", ")}`)),
  100,
);

export interface DelegatedRights {
  readonly tenantId: string;
  readonly userId: string;
  readonly role: Role;
  readonly scopes: Scope[];
  /** Null if they need never end. */
  readonly expiresAt: Date | null;
}

interface Wanted {
  readonly role?: Role;
  readonly scopes: readonly Scope[];
  readonly expiresAt?: Date;
}

/** The rights to hand on. Throws if they go beyond the caller's own, in role, scope or time. */
export function delegate({ actor, clock }: Context, { scopes, expiresAt, ...wanted }: Wanted): DelegatedRights {
  const role = wanted.role ?? actor.role;
  if (!role || !actor.userId || !isAtLeast(actor.role, role))
    throw forbidden("A token cannot have a higher role than its maker");
  const beyond = scopes.find((scope) => !hasScope(actor, scope));
  if (beyond) throw forbidden(`This token cannot give the scope ${beyond}, which it does not have`);
  if (scopes.includes("*") && !isAtLeast(role, "admin"))
    throw invalidField("input.scopes", "* is for admin and owner tokens only");
  const tenantId = actingTenant(actor);

  const latest = actor.credential?.kind === "access_token" ? actor.credential.expiresAt : null;
  if (expiresAt && expiresAt <= clock.now()) throw invalidField("input.expiresAt", "must be in the future");
  if (expiresAt && latest && expiresAt > latest) throw forbidden("A token cannot make one that outlives it");
  return { tenantId, userId: actor.userId, role, scopes: [...new Set(scopes)], expiresAt: expiresAt ?? latest };
}

/** False when the maker's role came from an outside issuer or platform rights, so there is no row to follow. */
async function restsOnMembership(
  ctx: Context,
  { tenantId, userId, role }: Pick<DelegatedRights, "tenantId" | "userId" | "role">,
): Promise<boolean> {
  const membership = await ctx.row<{ role: Role }>(sql`
    select role from identity.memberships where tenant_id = ${tenantId} and user_id = ${userId}`);
  return isAtLeast(membership?.role, role);
}

export interface KeptSecret {
  readonly secretHash: string;
  readonly lastCharacters: string;
  readonly followsMembership: boolean;
}

/** What is stored of a new secret, and of how its rights were come by. */
export async function keepSecret(
  ctx: Context,
  secret: string,
  rights: Pick<DelegatedRights, "tenantId" | "userId" | "role">,
): Promise<KeptSecret> {
  return {
    secretHash: sha256(secret),
    lastCharacters: secret.slice(-4),
    followsMembership: await restsOnMembership(ctx, rights),
  };
}

/** Ends a locked token or client, and closes its sockets. */
export function revoke<Row extends TenantRow & { id: string; revokedAt: Date | null }>(tx: Transaction, row: Row): Row {
  row.revokedAt ??= tx.clock.now();
  tx.publish(accessWithdrawn, row.tenantId, { credentialId: row.id });
  return row;
}
