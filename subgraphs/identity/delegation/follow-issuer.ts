import { type Context, isAtLeast, type Role, type Sql, sql, transact } from "#kernel";
import type { UserRights } from "../authentication/identity";
import { allDelegates } from "./delegates";
import { lockRights } from "./lock-rights";
import { lowerOutsideDelegates } from "./withdraw";

// An issuer does not tell Foyer when it takes a role away. The first sign of it is the person's next token.

export interface OutsideDelegates {
  /** Of the person's delegates that rest on no membership. `madeAt` is that of the oldest, in Unix seconds. */
  readonly outsideDelegates: readonly { tenantId: string; role: Role; madeAt: number }[] | null;
}

/** The column of `OutsideDelegates`, for a query that has `identity.users` in it. */
export const outsideDelegatesColumn = (ctx: Context): Sql => sql`
  (select json_agg(made) from (
     select tenant_id as "tenantId", role, extract(epoch from min(created_at)) as "madeAt" from ${allDelegates(ctx)}
     where user_id = users.id and not follows_membership and revoked_at is null group by tenant_id, role) as made
  ) as "outsideDelegates"`;

/** Brings the person's delegates down to the rights in a token. One issued before they were made says nothing of them. */
export async function followIssuer(
  ctx: Context,
  { userId, roles, platformAdmin, outsideDelegates }: UserRights & OutsideDelegates,
  issuedAt: number | undefined,
): Promise<void> {
  if (platformAdmin || issuedAt === undefined) return;
  for (const { tenantId, role, madeAt } of outsideDelegates ?? []) {
    const held = new Map(roles).get(tenantId) ?? null;
    if (madeAt > issuedAt || isAtLeast(held, role)) continue;
    await transact(ctx, async (tx) => {
      await lockRights(tx, tenantId);
      await lowerOutsideDelegates(tx, { tenantId, userId }, held);
    });
  }
}
