// Pure functions: whether a caller may hold more, given what they have held without paying in the last hour.
import type { HoldLimits } from "../../runtime/settings";
import { HOUR } from "../../values/clock";
import { type Failure, rateLimited } from "../../values/errors";
import type { Pool } from "../offer";

export interface Holding {
  readonly units: number;
  readonly unitName?: string;
  /** How many places it takes from each of its pools. */
  readonly places: number;
  readonly poolIds: readonly string[];
}

export interface UnpaidHold extends Holding {
  /** The same for the holds of one order. */
  readonly batchId: string;
  readonly createdAt: Date;
  readonly expiresAt: Date;
  readonly releasedAt: Date | null;
}

function total<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}

function isLive({ releasedAt, expiresAt }: UnpaidHold, now: Date): boolean {
  return releasedAt === null && expiresAt > now;
}

/** One that was given back early kept its places from others for only this part of its time. */
function partHeld({ createdAt, expiresAt, releasedAt }: UnpaidHold): number {
  const since = (instant: Date): number => instant.getTime() - createdAt.getTime();
  return releasedAt === null ? 1 : Math.min(1, since(releasedAt) / since(expiresAt));
}

function tooMuchAtOnce(what: string, live: readonly UnpaidHold[], now: Date): Failure {
  const wait = Math.min(...live.map(({ expiresAt }) => expiresAt.getTime())) - now.getTime();
  return rateLimited(`Over the limit of ${what}; pay for or cancel what is already held`, wait);
}

function tooMuchInAnHour(what: string, past: readonly UnpaidHold[], now: Date): Failure {
  const wait = Math.min(...past.map(({ createdAt }) => createdAt.getTime())) + HOUR - now.getTime();
  return rateLimited(`Over the limit of ${what} held in an hour without paying`, wait);
}

export function unitsRefusal(
  limits: HoldLimits,
  past: readonly UnpaidHold[],
  wanted: readonly Holding[],
  now: Date,
): Failure | null {
  const unitsOf = (holds: readonly Holding[]): number => total(holds, ({ units }) => units);
  const asked = unitsOf(wanted);
  const most = Math.min(limits.units, limits.unitsPerHour);
  if (asked > most) {
    const names = new Set(wanted.map(({ unitName = "place" }) => unitName));
    const counting = `Each ${[...names].join(" or ")} is one`;
    return rateLimited(
      `This order's ${asked} units are over the limit of ${most} that one caller may hold. ${counting}`,
      HOUR,
    );
  }
  const live = past.filter((hold) => isLive(hold, now));
  if (unitsOf(live) + asked > limits.units)
    return tooMuchAtOnce(`${limits.units} units held at once by one caller`, live, now);
  const recent = past.filter(({ createdAt }) => createdAt.getTime() > now.getTime() - HOUR);
  if (unitsOf(recent) + asked <= limits.unitsPerHour) return null;
  return tooMuchInAnHour(`${limits.unitsPerHour} units`, recent, now);
}

/** `past` is what the caller has held from the pool's seller, oldest first. */
export function shareRefusal(
  limits: HoldLimits,
  { id, name, capacity }: Pool,
  past: readonly UnpaidHold[],
  wanted: readonly Holding[],
  now: Date,
): Failure | null {
  const inPool = ({ poolIds }: Holding): boolean => poolIds.includes(id);
  const placesOf = (holds: readonly Holding[]): number => total(holds.filter(inPool), ({ places }) => places);
  const share = Math.max(1, Math.floor((capacity * limits.sharePercent) / 100));
  const asked = placesOf(wanted);

  const live = past.filter((hold) => isLive(hold, now));
  const beyondFirst = live.filter(({ batchId }) => batchId !== live[0]?.batchId);
  const isOnlyBooking = !live.some(inPool) && wanted.filter(inPool).length === 1;
  if (live.length > 0 && !isOnlyBooking && placesOf(beyondFirst) + asked > share)
    return tooMuchAtOnce(`${limits.sharePercent}% of ${name} that one caller may hold beyond a first order`, live, now);

  // The hourly limit on units would never bind in a small pool, which one first order after another could keep empty.
  const recent = past.filter((hold) => inPool(hold) && hold.createdAt.getTime() > now.getTime() - HOUR);
  const byOrder = new Map<string, number>();
  for (const { batchId, places } of recent) byOrder.set(batchId, (byOrder.get(batchId) ?? 0) + places);
  const mostInAnHour = (Math.max(asked, ...byOrder.values()) + share) * Math.max(1, limits.unitsPerHour / limits.units);
  if (total(recent, (hold) => hold.places * partHeld(hold)) + asked <= mostInAnHour) return null;
  return tooMuchInAnHour(`places of ${name}`, recent, now);
}
