import { applyChanges, defineTopic, type Managed, type Topic, type Transaction } from "#kernel";
import type { Property } from "../properties/property.entity";
import { today, tonight } from "../shared/dates";
import { rowById } from "../shared/rows";
import { type Outage, Outages, touches } from "./outage.entity";
import { type Room, type RoomStatus, RoomTypes } from "./room.entity";

export const statusChanged: Topic<object> = defineTopic("room.status_changed", {
  role: "operator",
  scope: "housekeeping.read",
});

/** For subscriptions: a room's status, outages or occupant have changed. */
export const roomChanged: Topic<{ id: string; propertyId: string }> = defineTopic("hotel.room_changed");

/** A locked room's outages that are not over, or not yet known to be. */
export function lockOutages(tx: Transaction, property: Property, room: Room): Promise<Managed<Outage>[]> {
  return tx.lockAll(
    Outages,
    {
      roomId: room.id,
      $or: [{ underWay: true }, { endsOn: null }, { endsOn: { $gte: tonight(tx, property) } }],
    },
    { orderBy: { startsOn: "asc", endsOn: "asc" } },
  );
}

function toldStatus(room: Room, outages: readonly Outage[]): RoomStatus {
  return outages.some(({ underWay }) => underWay) ? "out_of_order" : room.status;
}

/** Changes a locked room's state, occupant or outages, and tells whoever follows it. */
export async function changeRoom(
  tx: Transaction,
  property: Property,
  room: Managed<Room>,
  changes: Partial<Pick<Room, "status" | "reservationId">>,
  changeOutages?: () => Promise<void>,
): Promise<Room> {
  let outages = await lockOutages(tx, property, room);
  const before = toldStatus(room, outages);
  applyChanges(room, changes);
  if (changeOutages) {
    await changeOutages();
    outages = await lockOutages(tx, property, room);
  }
  const date = today(tx, property);
  for (const outage of outages) outage.underWay = touches(outage, { from: date, to: date });
  tx.publish(roomChanged, room.tenantId, { id: room.id, propertyId: property.id });
  const status = toldStatus(room, outages);
  if (status === before) return room;
  tx.publish(statusChanged, room.tenantId, {
    id: room.number,
    property_id: property.number,
    room_type_id: (await rowById(tx, RoomTypes, room.roomTypeId)).number,
    name: room.name,
    floor: room.floor,
    status: status === "out_of_order" ? "ooo" : status,
    occupied: room.reservationId !== null,
    active: room.active,
    outages: outages
      .filter((outage) => touches(outage, { from: tonight(tx, property), to: null }))
      .map(({ startsOn, endsOn }) => ({ from: startsOn, until: endsOn })),
  });
  return room;
}
