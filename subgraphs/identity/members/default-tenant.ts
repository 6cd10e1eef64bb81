import { type Context, transact } from "#kernel";
import { Memberships, STANDINGS, type Standing } from "./membership.entity";

interface Belonging {
  readonly userId: string | null;
  readonly memberships: ReadonlyMap<string, unknown>;
  /** By tenant. One that is left out, such as a token's own or an issuer's claim, counts as accepted. */
  readonly standings?: Readonly<Record<string, Standing>> | null;
}

/** The one tenant that a person has made more their own than any other, so that being added elsewhere changes nothing. */
export async function defaultTenantOf(
  ctx: Context,
  { userId, memberships, standings }: Belonging,
): Promise<string | null> {
  const rankOf = (tenantId: string): number => STANDINGS.indexOf(standings?.[tenantId] ?? "accepted");
  const [best, next] = [...memberships.keys()].sort((first, second) => rankOf(second) - rankOf(first));
  if (!best || (next && rankOf(next) === rankOf(best))) return null;
  if (userId && standings?.[best] === "added")
    await transact(ctx, async (tx) => {
      const membership = await tx.lock(Memberships, { userId, tenantId: best, standing: "added" });
      if (membership) membership.standing = "used";
    });
  return best;
}
