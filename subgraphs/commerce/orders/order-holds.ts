import type { Context, Inventory } from "#kernel";
import type { OrderLine } from "./order.entity";

export interface OrderHold {
  readonly inventory: Inventory;
  readonly holdId: string;
}

/** The holds behind an order's lines, by kind and then id, which is the order to lock them in. */
export function holdsOf(ctx: Context, lines: readonly OrderLine[]): OrderHold[] {
  const holds = new Map(
    lines.map(({ holdId, kind }) => [`${kind} ${holdId}`, { holdId, inventory: ctx.ports.inventories[kind] }]),
  );
  return [...holds].sort(([first], [second]) => (first < second ? -1 : 1)).map(([, hold]) => hold);
}
