import type { Context, Inventory } from "#kernel";
import type { OrderLine } from "./order.entity";

export interface OrderHold {
  readonly inventory: Inventory;
  readonly holdId: string;
}

/** The holds behind an order's lines, in id order, which is the order to lock them in. */
export function holdsOf(ctx: Context, lines: readonly OrderLine[]): OrderHold[] {
  const kinds = new Map(lines.map(({ holdId, kind }) => [holdId, kind]));
  return [...kinds].sort().map(([holdId, kind]) => ({ holdId, inventory: ctx.ports.inventories[kind] }));
}
