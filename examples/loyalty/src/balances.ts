// In memory, to keep the example short. Whatever takes its place, keep the tenant in every key.
import { GraphQLError } from "graphql";

interface Credit {
  readonly customerId: string;
  readonly points: number;
}

const balances = new Map<string, number>();
const creditsByKey = new Map<string, Credit & { readonly balance: number }>();

export function balanceOf(tenantId: string, customerId: string): number {
  return balances.get(`${tenantId} ${customerId}`) ?? 0;
}

/** Returns the new balance. A repeat gets the first answer. */
export function credit(tenantId: string, idempotencyKey: string, { customerId, points }: Credit): number {
  const key = `${tenantId} ${idempotencyKey}`;
  const earlier = creditsByKey.get(key);
  if (earlier) {
    if (earlier.customerId === customerId && earlier.points === points) return earlier.balance;
    const extensions = { code: "IDEMPOTENCY_KEY_REUSED", kind: "conflict" };
    throw new GraphQLError("This key was used for another credit", { extensions });
  }
  const balance = balanceOf(tenantId, customerId) + points;
  balances.set(`${tenantId} ${customerId}`, balance);
  creditsByKey.set(key, { customerId, points, balance });
  return balance;
}
