import type { Filter, Managed, Transaction } from "#kernel";
import { type Folio, Folios } from "../folios/folio.entity";
import { propertyOf } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { LOCKING, lockById, lockOwned } from "../shared/rows";
import { type Reservation, Reservations } from "./reservation.entity";

/** A reservation whose row is locked. That one lock also covers its nights and its folio. */
export interface Stay {
  readonly property: Property;
  readonly reservation: Managed<Reservation>;
  readonly folio: Managed<Folio>;
}

async function stayOf(tx: Transaction, reservation: Managed<Reservation>, property?: Property): Promise<Stay> {
  const folio = await tx.lock(Folios, { reservationId: reservation.id }, LOCKING);
  return { reservation, folio: folio as Managed<Folio>, property: property ?? (await propertyOf(tx, reservation)) };
}

export async function lockStay(tx: Transaction, reservationId: string, property?: Property): Promise<Stay> {
  return stayOf(tx, await lockById(tx, Reservations, reservationId), property);
}

export async function lockOwnStay(tx: Transaction, key: string): Promise<Stay> {
  return stayOf(tx, await lockOwned(tx, Reservations, key, "Reservation"));
}

/** Locks in id order, and returns the stays in the order asked for. */
export async function lockStays(
  tx: Transaction,
  reservationIds: readonly string[],
  property?: Property,
): Promise<Stay[]> {
  const locked = new Map<string, Stay>();
  for (const id of [...new Set(reservationIds)].sort()) locked.set(id, await lockStay(tx, id, property));
  return reservationIds.map((id) => locked.get(id) as Stay);
}

/** The reservations that commerce knows by these ids: their order lines', or their own if they have no order. */
export function bookedAs(bookingIds: readonly string[]): Filter<Reservation> {
  return { $or: [{ orderLineId: { $in: [...bookingIds] } }, { id: { $in: [...bookingIds] }, orderLineId: null }] };
}

/** By the ids that commerce knows them by, and in the order of their own. */
export async function lockOrderedStays(tx: Transaction, bookingIds: readonly string[]): Promise<Stay[]> {
  const stays: Stay[] = [];
  for (const reservation of await tx.lockAll(Reservations, bookedAs(bookingIds), LOCKING))
    stays.push(await stayOf(tx, reservation));
  return stays;
}
