import { type Demand, dateIn, MINUTE, sumOf } from "#kernel";
import { spanOfDays } from "../shared/days";
import type { Provision } from "./claim-time";
import { occurrences } from "./slot-rules";

/** A group's places are those of its sitting. A private slot takes minutes of its resource's day. */
export function demandForSlot({ service, resource }: Provision, startsAt: Date, attendees: number): Demand {
  const { groupCapacity, durationMinutes } = service;
  const { id, hours, timezone } = resource;
  if (groupCapacity !== null)
    return {
      places: attendees,
      pools: [{ id: `${id} ${startsAt.toISOString()}`, name: "a group", capacity: groupCapacity }],
    };
  const date = dateIn(startsAt, timezone);
  const diary = {
    id: `${id} ${date}`,
    name: "a day's diary",
    // Only the limits on a caller who already holds something ask for it.
    get capacity(): number {
      const day = spanOfDays(date, date, timezone);
      const open = occurrences(hours, timezone, day);
      return sumOf(open, ({ start, end }) => Math.min(end, day.end) - Math.max(start, day.start)) / MINUTE;
    },
  };
  return { units: 1, unitName: "private appointment", places: durationMinutes, pools: [diary] };
}

export function resourceOfPool(poolId: string): string {
  return poolId.slice(0, poolId.indexOf(" "));
}
