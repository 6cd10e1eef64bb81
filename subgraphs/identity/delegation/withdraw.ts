import type { Managed } from "#kernel";
import {
  accessWithdrawn,
  loaderById,
  ownedOrNotFound,
  ROLES,
  type Role,
  type Scope,
  type Sql,
  sql,
  type Table,
  type TenantRow,
  type Transaction,
} from "#kernel";
import { allDelegates, delegateTables } from "./delegates";
import { lockRights } from "./lock-rights";

// A loss of rights is written onto every delegate that it reaches, so that checking a token reads only its own row.
// Each function here needs the tenant's lock from `lockRights`.

interface Delegate extends TenantRow {
  readonly id: string;
}

/** Locks one of the caller's tenant's tokens or clients. */
export async function lockDelegate<Row extends Delegate>(
  tx: Transaction,
  table: Table<Row>,
  id: string,
  what: string,
): Promise<Managed<Row>> {
  const { tenantId } = ownedOrNotFound(tx.actor, await loaderById(table)(tx, id), what);
  await lockRights(tx, tenantId);
  return ownedOrNotFound(tx.actor, await tx.lock(table, id), what);
}

/** The ids of all that a token or client has made, and of all that those have made. */
export async function descendantsOf(tx: Transaction, { id }: Delegate): Promise<string[]> {
  const rows = await tx.rows<{ id: string }>(sql`
    with recursive made as (
      select id from ${allDelegates(tx)} where parent_id = ${id}
      union select delegates.id from ${allDelegates(tx)} join made on delegates.parent_id = made.id)
    select id from made`);
  return rows.map((row) => row.id);
}

/** Changes those that still work, and closes their sockets. */
async function changeDelegates(tx: Transaction, tenantId: string, change: Sql, which: Sql): Promise<void> {
  const changed = await Promise.all(
    delegateTables(tx).map((table) =>
      tx.rows<{ id: string }>(sql`
        update ${table} set ${change} where tenant_id = ${tenantId} and revoked_at is null and ${which} returning id`),
    ),
  );
  for (const { id } of changed.flat()) tx.publish(accessWithdrawn, tenantId, { credentialId: id });
}

const revocation = (tx: Transaction): Sql => sql`revoked_at = ${tx.clock.now()}`;

/** Closes its own sockets too. */
export async function revokeDescendants(tx: Transaction, maker: Delegate): Promise<void> {
  await changeDelegates(tx, maker.tenantId, revocation(tx), sql`id = any(${await descendantsOf(tx, maker)}::uuid[])`);
  tx.publish(accessWithdrawn, maker.tenantId, { credentialId: maker.id });
}

/** Ends a locked token or client with all that it made. */
export async function revoke<Row extends Managed<Delegate & { revokedAt: Date | null }>>(
  tx: Transaction,
  row: Row,
): Promise<Row> {
  row.revokedAt ??= tx.clock.now();
  await revokeDescendants(tx, row);
  return row;
}

/** Takes from all that a client made the scopes that it no longer has. Closes its own sockets too. */
export async function narrowDescendants(tx: Transaction, maker: Delegate & { scopes: Scope[] }): Promise<void> {
  tx.publish(accessWithdrawn, maker.tenantId, { credentialId: maker.id });
  if (maker.scopes.includes("*")) return;
  const kept = sql`${maker.scopes}::text[]`;
  await changeDelegates(
    tx,
    maker.tenantId,
    sql`scopes = array(select scope from unnest(${kept}) as scope where scope = any(scopes) or '*' = any(scopes))`,
    sql`id = any(${await descendantsOf(tx, maker)}::uuid[]) and not scopes <@ ${kept}`,
  );
}

/** For a member who is removed. Adding them again must not wake what they had made. */
export function revokeAllOf(tx: Transaction, { tenantId, userId }: TenantRow & { userId: string }): Promise<void> {
  return changeDelegates(tx, tenantId, revocation(tx), sql`user_id = ${userId}`);
}

/** Lowers to the role, or revokes if there is none, the delegates of a person that rest on no membership. */
export function lowerOutsideDelegates(
  tx: Transaction,
  { tenantId, userId }: TenantRow & { userId: string },
  role: Role | null,
): Promise<void> {
  const higher = role ? ROLES.slice(0, ROLES.indexOf(role)) : ROLES;
  return changeDelegates(
    tx,
    tenantId,
    role ? sql`role = ${role}` : revocation(tx),
    sql`user_id = ${userId} and not follows_membership and role = any(${higher}::text[])`,
  );
}
