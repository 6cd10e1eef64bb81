import { type Context, type Demand, dateIn, MINUTE, sumOf, type Wishes } from "#kernel";
import { spanOfDays } from "../shared/days";
import { findOffer, slotUnavailable } from "./claim-time";
import { occurrences } from "./slot-rules";

/** A group's places are those of its sitting. A private slot takes minutes of its resource's day. */
export async function demandForSlot(ctx: Context, wish: Wishes["appointment"]): Promise<Demand> {
  const offer = await findOffer(ctx, wish);
  if (!offer) throw slotUnavailable("not_offered");
  const { startsAt, attendees = 1 } = wish;
  const { groupCapacity, durationMinutes } = offer.service;
  const { id, hours, timezone } = offer.resource;
  if (groupCapacity !== null) {
    const sitting = { ids: [`${id} ${startsAt.toISOString()}`], name: "a group", capacity: async () => groupCapacity };
    return { units: attendees, places: attendees, pools: [sitting] };
  }
  const date = dateIn(startsAt, timezone);
  const openMinutes = async (): Promise<number> => {
    const day = spanOfDays(date, date, timezone);
    const open = occurrences(hours, timezone, day);
    return sumOf(open, ({ start, end }) => Math.min(end, day.end) - Math.max(start, day.start)) / MINUTE;
  };
  const day = { ids: [`${id} ${date}`], name: "a day's diary", capacity: openMinutes };
  return { units: 1, places: durationMinutes, pools: [day] };
}
