import type { Failure } from "#kernel";

/** Reasons that no cancellation can cure. */
const HOPELESS = /^(sales_closed$|no_such_)/;

/** Whether what was refused could be had once somebody else gives their stock up. */
export function isSoldOut({ code, facts }: Failure): boolean {
  return code === "INVENTORY_UNAVAILABLE" && !HOPELESS.test(String(facts.details?.reason));
}
