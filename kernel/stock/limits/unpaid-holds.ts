import sql, { type Sql } from "sql-template-tag";
import type { Context } from "../../context/context";
import type { Transaction } from "../../context/transaction";
import { column } from "../../database/column";
import { defineTable, type RowOf } from "../../database/table";
import { HOUR, later } from "../../values/clock";

/** What callers have held of any kind of stock and not paid for. Only the limits on holding read it. */
export const UnpaidHolds = defineTable("kernel.unpaid_holds", {
  /** The hold's own, in its module. */
  id: column.uuid(),
  tenantId: column.uuid(),
  holder: column.text(),
  /** As `holder` is for an anonymous caller. */
  network: column.text(),
  batchId: column.uuid(),
  units: column.integer(),
  places: column.integer(),
  poolIds: column.json<string[]>(),
  createdAt: column.datetime(6),
  expiresAt: column.datetime(6),
  releasedAt: column.datetime(6).nullable(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
export type UnpaidHoldRow = RowOf<typeof UnpaidHolds>;

/** Holds that no limit counts any longer. */
export function isForgotten(now: Date): Sql {
  return sql`(created_at <= ${later(now, -HOUR)} and expires_at <= ${now})`;
}

export function unpaidHoldsOf(ctx: Context, holder: string, network: string): Promise<UnpaidHoldRow[]> {
  return ctx.rows(sql`
    select ${UnpaidHolds.columns} from kernel.unpaid_holds
    where (holder = ${holder} or network = ${network}) and not ${isForgotten(ctx.clock.now())} order by ordinal`);
}

export function noteHoldsPaid(tx: Transaction, holdIds: readonly string[]): void {
  tx.write(sql`delete from kernel.unpaid_holds where id = any(${holdIds}::uuid[])`);
}

export function noteHoldsReleased(tx: Transaction, holdIds: readonly string[]): void {
  tx.write(sql`
    update kernel.unpaid_holds set released_at = ${tx.clock.now()} where id = any(${holdIds}::uuid[]) and released_at is null`);
}
