import type { Transaction } from "#kernel";

// The order of locks: an order, the placement rules, a booking's reference, departures by id, booking rows.

/** For changes to what decides a booking's package or departure, which must not miss a booking that is arriving. */
export function lockPlacementRules(tx: Transaction, tenantId: string): Promise<void> {
  return tx.lockName(`tour-placement:${tenantId}`);
}

export interface BookingIdentity {
  readonly tenantId: string;
  readonly source: string;
  readonly reference: string;
}

/** Taken before a booking is created or moved. It works whether or not the booking exists yet. */
export async function lockReference(tx: Transaction, { tenantId, source, reference }: BookingIdentity): Promise<void> {
  await tx.lockName(`tour-placement:${tenantId}`, "shared");
  await tx.lockName(`tour-booking:${tenantId}:${source}:${reference}`);
}

/** Taken before places are counted. Returns the distinct ids. */
export async function lockDepartures(tx: Transaction, ids: readonly (string | null)[]): Promise<string[]> {
  const sorted = [...new Set(ids.filter((id) => id !== null))].sort();
  for (const id of sorted) await tx.lockName(`tour-departure:${id.toLowerCase()}`);
  return sorted;
}
