import { LRUCache } from "lru-cache";
import { DateTime, IANAZone } from "luxon";
import { DAY, MINUTE } from "./clock";

/** Asking Intl for an offset takes longer than all else in making a day's slots. */
const offsets = new LRUCache<string, number>({ max: 10_000 });

function offsetOn(zone: string, day: number): number {
  const key = `${zone} ${day}`;
  let offset = offsets.get(key);
  if (offset === undefined) {
    offset = Math.round(IANAZone.create(zone).offset(day * DAY) * MINUTE);
    offsets.set(key, offset);
  }
  return offset;
}

/**
 * When a wall clock in the zone shows a date and time, which is given as if it were UTC. One that is skipped moves on;
 * one that repeats is the first.
 */
export function whenClockShows(wallClock: number, zone: string): number {
  const day = Math.floor(wallClock / DAY);
  const offset = offsetOn(zone, day);
  const isSteady = [-1, 1, 2].every((days) => offsetOn(zone, day + days) === offset);
  if (isSteady) return wallClock - offset;
  const readings = DateTime.fromMillis(wallClock, { zone: "utc" })
    .setZone(zone, { keepLocalTime: true })
    .getPossibleOffsets();
  return Math.min(...readings.map((instant) => instant.toMillis()));
}

/** Whether the zone's clocks go forward over a date and time, which is given as if it were UTC. */
export function isSkippedByClocks(wallClock: number, zone: string): boolean {
  const instant = whenClockShows(wallClock, zone);
  return instant + Math.round(IANAZone.create(zone).offset(instant) * MINUTE) !== wallClock;
}
