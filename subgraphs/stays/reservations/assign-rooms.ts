import type { z } from "zod";
import type { Filter } from "#kernel";
import { conflict, defineInput, invalidField, optional, sql, type Transaction } from "#kernel";
import { requireStock, serveThoseWaiting } from "../availability/stock";
import { applyDeposits } from "../folios/post-to-folio";
import { addTask } from "../housekeeping/manage-tasks";
import { changeRoom } from "../rooms/manage-rooms";
import { type Room, Rooms } from "../rooms/room.entity";
import { tonight } from "../shared/dates";
import { findPlaced, keyOf, LOCKING, lockById } from "../shared/rows";
import { requireArrivalDate } from "./cancel-reservation";
import type { ReservationView } from "./find-reservations";
import { announceCells, overstayedCells } from "./nights";
import { loadNights, reservationStates } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { lockOwnStay, type Stay } from "./stay";

export const MoveRoomInput = defineInput("MoveHotelGuestInput", "Where a checked-in guest moves to.", {
  toRoomId: keyOf("a vacant, clean room"),
  fromRoomId: optional(keyOf("a room")).describe("The room to leave, if the reservation has several."),
});
export type MoveRoomInput = z.output<typeof MoveRoomInput>;

const READY = { active: true, reservationId: null, status: { $in: ["clean", "inspected"] } } satisfies Filter<Room>;

export async function checkIn(tx: Transaction, key: string): Promise<ReservationView> {
  const stay = await lockOwnStay(tx, key);
  const { property, reservation } = stay;
  requireArrivalDate(tx, stay);
  reservationStates.move(reservation, "checked_in");
  if (tonight(tx, property) >= reservation.checkOut)
    throw conflict("RESERVATION_INVALID_STATE", "The stay's last night is over");
  const rooms = [];
  for (const booked of reservation.rooms) {
    // An inspected room comes before one that is only clean.
    const room = await tx.lock(
      Rooms,
      { roomTypeId: booked.roomTypeId, ...READY },
      { ...LOCKING, skipLocked: true, orderBy: { status: "desc", number: "asc" }, limit: 1 },
    );
    if (!room)
      throw conflict("NO_ROOM_READY", "No vacant, clean room of the booked type is ready", {
        roomTypeId: booked.roomTypeId,
      });
    await changeRoom(tx, property, room, { reservationId: reservation.id });
    rooms.push({ ...booked, roomId: room.id });
  }
  reviseReservation(tx, stay, { rooms });
  await applyDeposits(tx, stay);
  return announceReservation(tx, stay, "checked_in");
}

/** Leaves a room dirty, with a task to clean it. */
export async function vacate(tx: Transaction, { property }: Stay, roomId: string): Promise<void> {
  const room = await changeRoom(tx, property, await lockById(tx, Rooms, roomId), {
    reservationId: null,
    status: "dirty",
  });
  await addTask(tx, room, { type: "cleaning" });
}

/** The nights still to come are taken from the new room's type, at the price that was booked. */
async function switchType(tx: Transaction, stay: Stay, position: number, { roomTypeId }: Room): Promise<void> {
  const { property, reservation } = stay;
  const now = tonight(tx, property);
  const moving = (await loadNights(tx, reservation.id)).filter(
    (night) => night.position === position && night.date >= now && night.roomTypeId !== roomTypeId,
  );
  const overstayed = overstayedCells(tx, stay).filter(
    (cell, index) => index === position && cell.roomTypeId !== roomTypeId,
  );
  const left = [...moving, ...overstayed];
  const taken = left.map(({ date }) => ({ roomTypeId, date }));
  await serveThoseWaiting(tx, taken);
  await requireStock(tx, property, taken);
  await tx.rows(
    sql`update stays.room_nights set room_type_id = ${roomTypeId} where id = any(${moving.map(({ id }) => id)}::uuid[])`,
  );
  announceCells(tx, property, [...left, ...taken]);
}

export async function moveRoom(
  tx: Transaction,
  key: string,
  { toRoomId, fromRoomId }: MoveRoomInput,
): Promise<ReservationView> {
  const stay = await lockOwnStay(tx, key);
  const { property, reservation } = stay;
  if (reservation.status !== "checked_in")
    throw conflict("RESERVATION_INVALID_STATE", "Only a checked-in guest can move", { status: reservation.status });
  const { id } = await findPlaced(tx, Rooms, property.id, toRoomId, "Room");
  const from = fromRoomId && (await findPlaced(tx, Rooms, property.id, fromRoomId, "Room"));
  const position = reservation.rooms.findIndex(({ roomId }) =>
    from ? roomId === from.id : reservation.rooms.length === 1,
  );
  const booked = reservation.rooms[position];
  if (!booked) throw invalidField("input.fromRoomId", "must name one of the reservation's rooms");
  const room = await tx.lock(Rooms, { id, ...READY }, LOCKING);
  if (!room) throw conflict("ROOM_NOT_READY", "The room is not vacant and clean");
  await switchType(tx, stay, position, room);
  await vacate(tx, stay, String(booked.roomId));
  await changeRoom(tx, property, room, { reservationId: reservation.id });
  reviseReservation(tx, stay, {
    rooms: reservation.rooms.with(position, { ...booked, roomId: room.id, roomTypeId: room.roomTypeId }),
  });
  return announceReservation(tx, stay, "updated");
}
