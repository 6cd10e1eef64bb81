import { z } from "zod";
import {
  forbidden,
  hasScope,
  invalidField,
  isAtLeast,
  listOf,
  type OperationRule,
  parseInput,
  type Role,
  type RowRule,
  type Scope,
  sha256,
  staff,
  type TenantRow,
  type Transaction,
  tenantStaff,
} from "#kernel";
import type { DelegatedRights } from "../port";
import { type Grantor, lockAsGrantor } from "./lock-rights";

export const manageTokens: OperationRule = staff("admin", "tokens.manage");
export const tokenManagers: RowRule<TenantRow> = tenantStaff("admin", "tokens.manage");

export const scopeList: z.ZodType<string[]> = listOf(z.string().trim().toLowerCase(), 100);

/** An input's own schema cannot check this, as the scopes depend on the installation's modules. */
export function knownScopes({ services }: Transaction, names: readonly string[]): Scope[] {
  const known = [...services.modules.scopes.keys()];
  return parseInput(z.enum(known, `must be one of ${known.join(", ")}`).array(), names, "input", "scopes");
}

interface Wanted {
  readonly role?: Role;
  readonly scopes: readonly Scope[];
  readonly expiresAt?: Date;
}

function originOf(
  { tenantId, userId, parent, makerRole }: Grantor,
  role: Role,
): Omit<DelegatedRights, "scopes" | "expiresAt"> {
  return { tenantId, userId, parentId: parent?.id ?? null, role, followsMembership: isAtLeast(makerRole, role) };
}

/** The rights to hand to a token or a client. Throws if they go beyond the caller's own, in role, scope or time. */
export async function delegate(tx: Transaction, { scopes, expiresAt, ...wanted }: Wanted): Promise<DelegatedRights> {
  const { actor, clock } = tx;
  const role = wanted.role ?? actor.role;
  if (!role || !isAtLeast(actor.role, role)) throw forbidden("A token cannot have a higher role than its maker");
  const beyond = scopes.find((scope) => !hasScope(actor, scope));
  if (beyond) throw forbidden(`This token cannot give the scope ${beyond}, which it does not have`);
  if (scopes.includes("*") && !isAtLeast(role, "admin"))
    throw invalidField("input.scopes", "* is for admin and owner tokens only");

  const latest = actor.credential?.kind === "access_token" ? actor.credential.expiresAt : null;
  if (expiresAt && expiresAt <= clock.now()) throw invalidField("input.expiresAt", "must be in the future");
  if (expiresAt && latest && expiresAt > latest) throw forbidden("A token cannot make one that outlives it");
  return { ...originOf(await lockAsGrantor(tx), role), scopes: [...new Set(scopes)], expiresAt: expiresAt ?? latest };
}

/** All the caller's rights, for a link to be checked against. One made through OAuth lasts as long as the client. */
export async function delegateAll(tx: Transaction, tenantId: string): Promise<DelegatedRights> {
  const grantor = await lockAsGrantor(tx, tenantId);
  const { role, scopes } = tx.actor;
  if (!role) throw forbidden("This needs a role in the tenant");
  return { ...originOf(grantor, role), scopes: [...scopes], expiresAt: grantor.parent?.expiresAt ?? null };
}

export interface KeptSecret {
  readonly secretHash: string;
  readonly lastCharacters: string;
}

/** What is stored of a new secret. */
export function keepSecret(secret: string): KeptSecret {
  return { secretHash: sha256(secret), lastCharacters: secret.slice(-4) };
}
