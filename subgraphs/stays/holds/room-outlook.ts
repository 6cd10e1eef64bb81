import { addDays, type Context, instantIn, type Outlook } from "#kernel";
import type { StayDates, WantedRoom } from "../availability/quote";
import { propertyOf } from "../properties/find-properties";
import { RatePlans } from "../rates/rate.entity";
import { RoomTypes } from "../rooms/room.entity";
import { keyIs, selectRows } from "../shared/rows";

export async function roomOutlook(ctx: Context, wanted: StayDates & WantedRoom): Promise<Outlook | null> {
  const [[type], [plan]] = await Promise.all([
    selectRows(ctx, RoomTypes, keyIs(RoomTypes, wanted.roomTypeId)),
    selectRows(ctx, RatePlans, keyIs(RatePlans, wanted.ratePlanId)),
  ]);
  if (!type || !plan) return null;
  const { name, timezone, nightAuditHour } = await propertyOf(ctx, type);
  const { checkIn, checkOut } = wanted;
  const morningAfter = addDays(checkIn, 1);
  return {
    description: `${name}, ${type.name}, ${checkIn} to ${checkOut}`,
    // A guest can arrive at any time on the first day, so a room that comes free that day is still of use.
    startsAt: instantIn(morningAfter, "00:00", timezone),
    soldUntil: instantIn(morningAfter, `${String(nightAuditHour).padStart(2, "0")}:00`, timezone),
  };
}
