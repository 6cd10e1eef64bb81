import type { Failure } from "#kernel";

/** Reasons that no cancellation can cure. */
const HOPELESS: readonly unknown[] = ["no_such_seat", "sales_closed"];

/** Whether a refused hold could succeed once somebody else gives their stock up. */
export function isSoldOut({ code, facts }: Failure): boolean {
  return code === "INVENTORY_UNAVAILABLE" && !HOPELESS.includes(facts.details?.reason);
}
