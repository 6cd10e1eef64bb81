import type { z } from "zod";
import {
  conflict,
  defineInput,
  flag,
  invalidField,
  listOf,
  type Managed,
  optional,
  sql,
  type Transaction,
} from "#kernel";
import type { BookedRoom } from "../availability/quote";
import { requireStock, serveThoseWaiting } from "../availability/stock";
import { applyDeposits } from "../folios/post-to-folio";
import { addTask } from "../housekeeping/manage-tasks";
import { changeRoom } from "../rooms/change-room";
import { reviewConflicts } from "../rooms/review-conflicts";
import { type Room, Rooms } from "../rooms/room.entity";
import { tonight } from "../shared/dates";
import { findPlaced, keyOf, lockById } from "../shared/rows";
import { MOST_ROOMS } from "./book-reservation";
import { requireArrivalDate } from "./cancel-reservation";
import { lockAnyRoom, lockChosenRoom, outagesDuring } from "./choose-room";
import type { ReservationView } from "./find-reservations";
import { announceCells, overstayedCells } from "./nights";
import { reinstate } from "./reinstate-reservation";
import { loadNights, reservationStates } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { lockOwnStay, type Stay } from "./stay";

export const MoveRoomInput = defineInput("MoveHotelGuestInput", "Where a checked-in guest moves to.", {
  toRoomId: keyOf("a vacant, clean room"),
  fromRoomId: optional(keyOf("a room")).describe("The room to leave, if the reservation has several."),
});
export type MoveRoomInput = z.output<typeof MoveRoomInput>;

export const CheckInInput = defineInput("HotelCheckInInput", "The desk's choices for a guest who has arrived.", {
  roomIds: optional(listOf(keyOf("a vacant, clean room"), MOST_ROOMS)).describe(
    "Rooms to give, by id or number. Each goes to a booked room of its type, or else replaces another at the booked price. Foyer picks any that are left.",
  ),
  reinstate: optional(flag).describe("Whether a no-show is first reinstated, as by `reinstateHotelReservation`."),
});
export type CheckInInput = z.output<typeof CheckInInput>;

/** By the position of the booked room that each is for. */
async function lockChosenRooms(
  tx: Transaction,
  stay: Stay,
  keys: readonly string[],
): Promise<Map<number, Managed<Room>>> {
  const booked = stay.reservation.rooms;
  if (keys.length > booked.length)
    throw invalidField("input.roomIds", `must name no more rooms than the ${booked.length} booked`);
  const rooms: Managed<Room>[] = [];
  for (const key of keys) {
    const { id } = await findPlaced(tx, Rooms, stay.property.id, key, "Room");
    if (rooms.some((room) => room.id === id)) throw invalidField("input.roomIds", "must not name a room twice");
    rooms.push(await lockChosenRoom(tx, stay, id));
  }
  const chosen = new Map<number, Managed<Room>>();
  const others: Managed<Room>[] = [];
  for (const room of rooms) {
    const position = booked.findIndex(({ roomTypeId }, index) => roomTypeId === room.roomTypeId && !chosen.has(index));
    if (position < 0) others.push(room);
    else chosen.set(position, room);
  }
  for (const room of others)
    chosen.set(
      booked.findIndex((_own, index) => !chosen.has(index)),
      room,
    );
  return chosen;
}

export async function checkIn(tx: Transaction, key: string, input: CheckInInput): Promise<ReservationView> {
  const stay = await lockOwnStay(tx, key);
  const { property, reservation } = stay;
  if (input.reinstate && reservation.status === "no_show") await reinstate(tx, stay);
  requireArrivalDate(tx, stay);
  reservationStates.move(reservation, "checked_in");
  if (tonight(tx, property) >= reservation.checkOut)
    throw conflict("RESERVATION_INVALID_STATE", "The stay's last night is over");
  const chosen = await lockChosenRooms(tx, stay, input.roomIds ?? []);
  // First, so that none of them is picked for another of the party's rooms.
  for (const room of chosen.values()) await changeRoom(tx, property, room, { reservationId: reservation.id });
  const rooms: BookedRoom[] = [];
  const toReview: string[] = [];
  for (const [position, booked] of reservation.rooms.entries()) {
    const room = chosen.get(position) ?? (await lockAnyRoom(tx, stay, booked.roomTypeId));
    if (!chosen.has(position)) await changeRoom(tx, property, room, { reservationId: reservation.id });
    if (room.roomTypeId !== booked.roomTypeId) {
      await switchType(tx, stay, position, room);
      toReview.push(booked.roomTypeId);
    }
    rooms.push({ ...booked, roomId: room.id, roomTypeId: room.roomTypeId });
  }
  reviseReservation(tx, stay, { rooms });
  await applyDeposits(tx, stay);
  const outages = await outagesDuring(tx, stay);
  const toLeave = rooms.filter(({ roomId }) => outages.some((outage) => outage.roomId === roomId));
  await reviewConflicts(tx, property, [...toReview, ...toLeave.map(({ roomTypeId }) => roomTypeId)]);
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
  if (left.length === 0) return;
  const taken = left.map(({ date }) => ({ roomTypeId, date }));
  await serveThoseWaiting(tx, taken);
  await requireStock(tx, property, taken, { isSale: false });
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
  const room = await lockChosenRoom(tx, stay, id, String(booked.roomId));
  // Rooms are locked before stock, as they are by whoever takes one out of use.
  await lockById(tx, Rooms, String(booked.roomId));
  await switchType(tx, stay, position, room);
  await vacate(tx, stay, String(booked.roomId));
  await changeRoom(tx, property, room, { reservationId: reservation.id });
  reviseReservation(tx, stay, {
    rooms: reservation.rooms.with(position, { ...booked, roomId: room.id, roomTypeId: room.roomTypeId }),
  });
  await reviewConflicts(tx, property, [booked.roomTypeId, room.roomTypeId]);
  return announceReservation(tx, stay, "updated");
}
