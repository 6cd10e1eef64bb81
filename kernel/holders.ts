import sql, { type Sql } from "sql-template-tag";
import { actsFor, isAtLeast } from "./actor";
import type { Context } from "./context";
import type { Transaction } from "./database/transaction";
import { rateLimited } from "./errors";

/** A keyed hash of the user, or else the network, that is holding stock. */
export function holderOf(ctx: Context): string {
  return ctx.vault.hash("holder", ctx.actor.userId ?? ctx.request.address);
}

/**
 * Stops one caller from taking a house off sale for free. The tenant's own staff are exempt.
 * `deadlines` selects the `expires_at` of each item that the caller holds.
 */
export async function requireHoldingAllowance(
  tx: Transaction,
  tenantId: string,
  wanted: number,
  deadlines: Sql,
): Promise<void> {
  const most = tx.settings.rates?.heldItemsPerCaller;
  if (most === undefined || (isAtLeast(tx.actor.role, "operator") && actsFor(tx.actor, tenantId))) return;
  const now = tx.clock.now();
  const [, held] = await Promise.all([
    tx.lockName(`holder:${holderOf(tx)}`),
    tx.row<{ items: number; firstExpiry: Date | null }>(sql`
    select count(*) as items, min(expires_at) as "firstExpiry" from (${deadlines}) as held where expires_at > ${now}`),
  ]);
  if ((held?.items ?? 0) + wanted > most) {
    throw rateLimited(
      `Over the limit of ${most} items held at once by one caller`,
      (held?.firstExpiry ?? now).getTime() - now.getTime(),
    );
  }
}
