// Writes the outages of a locked room. Call these through `changeRoom`, which tells of the status that results.
import { randomUUID } from "node:crypto";
import { addDays, type Managed, refused, type Transaction } from "#kernel";
import { announceStock, lockRoomTypes } from "../availability/stock";
import type { Property } from "../properties/property.entity";
import { rangeOf, tonight } from "../shared/dates";
import { lockOutages } from "./change-room";
import { type Outage, type OutageDates, Outages, touches } from "./outage.entity";
import type { Room } from "./room.entity";

const MOST_OUTAGES = 100;

async function insertOutage(tx: Transaction, property: Property, room: Room, { from, to }: OutageDates): Promise<void> {
  const { id: roomId, tenantId, propertyId } = room;
  if ((await lockOutages(tx, property, room)).length >= MOST_OUTAGES)
    throw refused("TOO_MANY_OUTAGES", `A room can have at most ${MOST_OUTAGES} outages to come`);
  const dates = { startsOn: from, endsOn: to };
  await tx.insert(Outages, { id: randomUUID(), tenantId, propertyId, roomId, ...dates, underWay: false });
}

function announceNights(tx: Transaction, property: Property, room: Room, dates: OutageDates): void {
  const from = rangeOf([dates.from, tonight(tx, property)]).to;
  announceStock(tx, property, room.roomTypeId, { from, to: dates.to ?? addDays(from, 365) });
}

/** Joins it with those that it overlaps. One with no end is kept apart, so that planned repairs outlast it. */
export async function addOutage(tx: Transaction, property: Property, room: Room, dates: OutageDates): Promise<void> {
  await lockRoomTypes(tx, [room.roomTypeId]);
  const joined = (await lockOutages(tx, property, room)).filter(
    (outage) => (outage.endsOn === null) === (dates.to === null) && touches(outage, dates),
  );
  const { from } = rangeOf([dates.from, ...joined.map(({ startsOn }) => startsOn)]);
  const to = dates.to && rangeOf([dates.to, ...joined.flatMap(({ endsOn }) => endsOn ?? [])]).to;
  const [first, ...others] = joined;
  for (const outage of others) await tx.remove(outage);
  if (first) Object.assign(first, { startsOn: from, endsOn: to });
  else await insertOutage(tx, property, room, dates);
  announceNights(tx, property, room, dates);
}

/** Takes some nights out of these outages. Nights that are over stay on record. */
export async function cutOutages(
  tx: Transaction,
  property: Property,
  room: Room,
  outages: readonly Managed<Outage>[],
  dates: OutageDates,
): Promise<void> {
  const lifted = { from: rangeOf([dates.from, tonight(tx, property)]).to, to: dates.to };
  for (const outage of outages.filter((each) => touches(each, lifted))) {
    const { startsOn, endsOn } = outage;
    const resumesOn = lifted.to !== null && (endsOn === null || endsOn > lifted.to) ? addDays(lifted.to, 1) : null;
    if (startsOn < lifted.from) outage.endsOn = addDays(lifted.from, -1);
    else await tx.remove(outage);
    if (resumesOn) await insertOutage(tx, property, room, { from: resumesOn, to: endsOn });
    const from = rangeOf([startsOn, lifted.from]).to;
    announceNights(tx, property, room, { from, to: resumesOn ? lifted.to : endsOn });
  }
}
