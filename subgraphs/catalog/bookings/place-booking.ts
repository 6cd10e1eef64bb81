import { andEquals, type Context, type Sql, sql, type Transaction } from "#kernel";
import { mappedPackage } from "../mappings/mapping.entity";
import { lockDepartures } from "../shared/locks";
import { findPackage, NO_PACKAGE, type Package } from "../tours/packages";
import { type Booking, Bookings } from "./booking.entity";
import { lockBooking, saveBooking } from "./save-booking";

/** Staff outrank the key that the channel named, which outranks the mappings. */
async function packageOf(ctx: Context, booking: Booking): Promise<Package> {
  if (booking.packageSetByStaff) return { itemId: booking.itemId ?? null, variantId: booking.variantId ?? null };
  const named = booking.namedPackageKey && (await findPackage(ctx, booking.tenantId, booking.namedPackageKey));
  return named || ((await mappedPackage(ctx, booking)) ?? NO_PACKAGE);
}

const PLACING_FACTS = ["itemId", "variantId", "tourDate", "tourTime"] as const;

/**
 * The one departure that fits what is known. Where several do, the booking stays on its own or is left off.
 * Staff's choice stands, whether or not it fits, until the package, date or time changes.
 */
async function departureOf(ctx: Context, current: Booking, next: Booking): Promise<string | null> {
  const { itemId, variantId, tourDate, tourTime, departureId } = next;
  const isChosen = departureId !== current.departureId;
  if (departureId && (isChosen || PLACING_FACTS.every((fact) => (current[fact] ?? null) === (next[fact] ?? null))))
    return departureId;
  if (!itemId) return null;
  const fitting = await ctx.rows<{ id: string }>(sql`
    select id from catalog.departures where item_id = ${itemId} and date = ${tourDate}
    ${andEquals(sql`variant_id`, variantId ?? undefined)} ${andEquals(sql`time`, tourTime ?? undefined)}`);
  return (fitting.length === 1 ? fitting[0] : fitting.find(({ id }) => id === departureId))?.id ?? null;
}

/**
 * Flags the bookings that a locked departure has no room for, which is all of them if it is called off.
 * Direct sales come first, then each in its turn.
 */
export async function flagOverbooking(tx: Transaction, departureId: string): Promise<void> {
  const wrong = await tx.rows<{ id: string; isOverbooked: boolean }>(sql`
    select id, overbooks as "isOverbooked" from (
      select bookings.id, is_overbooked, not is_cancelled and case when departures.status = 'cancelled' then 0 else capacity end <
        sum(case when is_cancelled then 0 else adults + children end) over (order by order_id is null, turn) as overbooks
      from catalog.bookings join catalog.departures on departures.id = departure_id
      where departure_id = ${departureId}) as counted
    where overbooks <> is_overbooked order by id`);
  for (const { id, isOverbooked } of wrong) await saveBooking(tx, await lockBooking(tx, id), { isOverbooked });
}

function placesOf({ isCancelled, adults, children }: Booking): number {
  return isCancelled ? 0 : adults + children;
}

/**
 * Changes a channel's booking, and finds its package and departure again. It is never refused for lack of room.
 * The caller holds the lock on its reference, or on the placement rules.
 */
export async function placeBooking(
  tx: Transaction,
  current: Booking,
  changes: Partial<Booking> = {},
): Promise<Booking> {
  const chosen = await packageOf(tx, { ...current, ...changes });
  const next = { ...current, ...changes, ...chosen };
  const departureId = await departureOf(tx, current, next);
  const departureIds = await lockDepartures(tx, [current.departureId ?? null, departureId]);
  if (departureId && (departureId !== current.departureId || placesOf(next) > placesOf(current))) {
    // As SQL, because the next turn comes from the column's own sequence.
    await tx.rows(sql`update catalog.bookings set turn = default where id = ${current.id}`);
  }
  const booking = await lockBooking(tx, current.id);
  await saveBooking(tx, booking, {
    ...changes,
    ...chosen,
    departureId,
    isOverbooked: departureId !== null && booking.isOverbooked,
  });
  for (const id of departureIds) await flagOverbooking(tx, id);
  return booking;
}

/**
 * Places the channels' bookings that a change of rules may concern. The caller holds the lock on the rules, and has
 * finished changing its own rows: there can be thousands of bookings, so each is let go of once it is placed.
 */
export async function placeAgain(tx: Transaction, where: Sql): Promise<void> {
  const bookings = await tx.rows<Booking>(sql`
    select ${Bookings.columns} from catalog.bookings where ${where} and order_id is null order by turn`);
  for (const booking of bookings) {
    await placeBooking(tx, booking);
    await tx.releaseRows();
  }
}
