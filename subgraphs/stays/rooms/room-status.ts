import {
  conflict,
  type DateRange,
  forEachDue,
  invalidField,
  type Managed,
  MINUTE,
  requireRange,
  type Schedule,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { propertyOf } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { today, todayInSql, tonight } from "../shared/dates";
import { lockById, lockOwned } from "../shared/rows";
import { changeRoom, lockOutages } from "./change-room";
import { type ChangedRoom, withAffected } from "./find-affected";
import { type OutageDates, outageTouches, touches } from "./outage.entity";
import { addOutage, cutOutages } from "./outages";
import { reviewConflicts } from "./review-conflicts";
import { type Housekeeping, type Room, type RoomStatus, Rooms } from "./room.entity";

/** A left-out start is tonight, and a left-out end is never. */
function datesOf(tx: Transaction, property: Property, given: Partial<DateRange>): OutageDates {
  const { from = tonight(tx, property), to } = given;
  if (to && to < tonight(tx, property)) throw invalidField("to", "must not be in the past");
  requireRange({ from, to });
  return { from, to: to ?? null };
}

function isUndated({ from, to }: Partial<DateRange>): boolean {
  return from === undefined && to === undefined;
}

function includesToday(tx: Transaction, property: Property, { from }: OutageDates): boolean {
  return from <= today(tx, property);
}

/** Dates that include today say when a room that had no end to its outage will be back. */
async function putOutOfOrder(
  tx: Transaction,
  property: Property,
  room: Managed<Room>,
  given: Partial<DateRange>,
): Promise<void> {
  const dates = datesOf(tx, property, given);
  if (isUndated(given) && room.reservationId)
    throw conflict("ROOM_OCCUPIED", "An occupied room cannot be retired or put out of order");
  await changeRoom(tx, property, room, {}, async () => {
    if (dates.to && includesToday(tx, property, dates)) {
      const unending = (await lockOutages(tx, property, room)).filter(
        ({ startsOn, endsOn }) => endsOn === null && startsOn <= today(tx, property),
      );
      await cutOutages(tx, property, room, unending, { from: dates.from, to: null });
    }
    await addOutage(tx, property, room, dates);
  });
  await reviewConflicts(tx, property, [room.roomTypeId]);
}

/** Without dates it ends the outages that have begun, and leaves those to come. */
async function putInService(
  tx: Transaction,
  property: Property,
  room: Managed<Room>,
  status: Housekeeping | undefined,
  given: Partial<DateRange>,
): Promise<void> {
  const dates = datesOf(tx, property, given);
  const reach = isUndated(given) ? { ...dates, to: today(tx, property) } : dates;
  const outages = (await lockOutages(tx, property, room)).filter((outage) => touches(outage, reach));
  const changes = includesToday(tx, property, dates) ? { status } : {};
  const lift = outages.length > 0 ? () => cutOutages(tx, property, room, outages, dates) : undefined;
  await changeRoom(tx, property, room, changes, lift);
  if (lift) await reviewConflicts(tx, property, [room.roomTypeId]);
}

export async function setRoomStatus(
  tx: Transaction,
  key: string,
  status: RoomStatus,
  dates: Partial<DateRange>,
): Promise<ChangedRoom> {
  const room = await lockOwned(tx, Rooms, key, "Room");
  const property = await propertyOf(tx, room);
  if (status === "out_of_order") await putOutOfOrder(tx, property, room, dates);
  else await putInService(tx, property, room, status, dates);
  return withAffected(tx, room.id);
}

export async function liftOutages(
  tx: Transaction,
  key: string,
  { from, to }: Partial<DateRange>,
): Promise<ChangedRoom> {
  const room = await lockOwned(tx, Rooms, key, "Room");
  const property = await propertyOf(tx, room);
  await putInService(tx, property, room, undefined, { from: from ?? tonight(tx, property), to });
  return withAffected(tx, room.id);
}

/** A room's status follows its dates by itself. This only tells subscribers and webhooks. */
export const announceOutages: Schedule = {
  name: "hotel-room-outages",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const due = await ctx.rows<{ roomId: string }>(sql`
      select distinct room_id as "roomId" from stays.room_outages join stays.properties on properties.id = property_id
      where under_way <> (${outageTouches(todayInSql(ctx.clock.now()))})`);
    await forEachDue(ctx, due, (own, { roomId }) =>
      transact(own, async (tx) => {
        const room = await lockById(tx, Rooms, roomId);
        await changeRoom(tx, await propertyOf(tx, room), room, {});
      }),
    );
  },
};
