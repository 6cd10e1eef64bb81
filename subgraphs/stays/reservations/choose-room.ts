// Finds and locks a room that a guest can go into now.
import { addDays, conflict, type Filter, type Managed, sql, type Transaction } from "#kernel";
import { type Outage, Outages, outagesOf } from "../rooms/outage.entity";
import { type Room, Rooms } from "../rooms/room.entity";
import { rangeOf, today, tonight } from "../shared/dates";
import { LOCKING } from "../shared/rows";
import type { Stay } from "./stay";

const READY = { active: true, reservationId: null, status: { $in: ["clean", "inspected"] } } satisfies Filter<Room>;

/** The property's outages on the nights that are left of a stay, soonest first. */
export function outagesDuring(tx: Transaction, { property, reservation }: Stay): Promise<Outage[]> {
  const from = tonight(tx, property);
  const { to } = rangeOf([from, addDays(reservation.checkOut, -1)]);
  return tx.rows(sql`select ${Outages.columns} from ${outagesOf(property.id, from, to)} order by starts_on`);
}

function begun(tx: Transaction, { property }: Stay, outages: readonly Outage[]): Outage[] {
  return outages.filter(({ startsOn }) => startsOn <= today(tx, property));
}

function readyWithout(roomTypeId: string, outages: readonly Outage[]): Filter<Room> {
  return { roomTypeId, ...READY, id: { $nin: outages.map(({ roomId }) => roomId) } };
}

/** One that goes out of order later in the stay is the last resort, and an inspected one comes before one that is only clean. */
export async function lockAnyRoom(tx: Transaction, stay: Stay, roomTypeId: string): Promise<Managed<Room>> {
  const outages = await outagesDuring(tx, stay);
  const lockWithout = (avoided: readonly Outage[]): Promise<Managed<Room> | null> =>
    tx.lock(Rooms, readyWithout(roomTypeId, avoided), {
      ...LOCKING,
      skipLocked: true,
      orderBy: { status: "desc", number: "asc" },
      limit: 1,
    });
  const room = (await lockWithout(outages)) ?? (await lockWithout(begun(tx, stay, outages)));
  if (!room) throw conflict("NO_ROOM_READY", "No vacant, clean room of the booked type is ready", { roomTypeId });
  // An outage can begin between reading them and winning the lock.
  const isOut = begun(tx, stay, await outagesDuring(tx, stay)).some(({ roomId }) => roomId === room.id);
  return isOut ? lockAnyRoom(tx, stay, roomTypeId) : room;
}

/**
 * Refuses a room that goes out of order later in the stay, unless the guest can do no better: by another room of its
 * type, or by staying in `current`.
 */
export async function lockChosenRoom(
  tx: Transaction,
  stay: Stay,
  id: string,
  current?: string,
): Promise<Managed<Room>> {
  const room = await tx.lock(Rooms, { id, ...READY }, LOCKING);
  if (!room) throw conflict("ROOM_NOT_READY", "The room is not vacant and clean");
  const outages = await outagesDuring(tx, stay);
  const own = outages.find(({ roomId }) => roomId === id);
  if (!own) return room;
  const canStayPut = current !== undefined && !outages.some(({ roomId }) => roomId === current);
  const isAvoidable = canStayPut || (await tx.find(Rooms, readyWithout(room.roomTypeId, outages))).length > 0;
  if (!isAvoidable && begun(tx, stay, [own]).length === 0) return room;
  const { startsOn: from, endsOn: to } = own;
  throw conflict("ROOM_NOT_READY", `Room ${room.name} is out of order from ${from}${to ? ` to ${to}` : ""}`, {
    from,
    to,
  });
}
