import { type Context, HoldAllowance, holderOf, type Sql, sql, type Transaction } from "#kernel";

function deadlinesOfCaller(ctx: Context): Sql {
  return sql`
    select orders.expires_at from commerce.orders join commerce.order_lines on order_id = orders.id
    where holder = ${holderOf(ctx)} and status = 'pending_payment'`;
}

/** Takes the holder's lock, so it must come before any stock's. */
export function orderAllowance(tx: Transaction, tenantId: string, lines: number): Promise<HoldAllowance> {
  return HoldAllowance.ofCaller(tx, tenantId, lines, deadlinesOfCaller(tx));
}

export function requireAllowanceLeft(ctx: Context, tenantId: string): Promise<void> {
  return HoldAllowance.requireNotExceeded(ctx, tenantId, deadlinesOfCaller(ctx));
}
