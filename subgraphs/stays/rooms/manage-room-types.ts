import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  applyChanges,
  clearable,
  defineInput,
  firstFreeSlug,
  flag,
  integer,
  line,
  listOf,
  optional,
  prose,
  slugFrom,
  type Transaction,
} from "#kernel";
import { announceStock, lockRoomTypes } from "../availability/stock";
import { chosenProperty, propertyOf } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { decimalAmount, toMinor } from "../shared/amounts";
import { lockOwned, rowById } from "../shared/rows";
import { type ChangedRoomType, typeWithAffected } from "./find-affected";
import { reviewConflicts } from "./review-conflicts";
import { Rooms, type RoomType, RoomTypes, RoomTypeViews } from "./room.entity";

const details = {
  code: optional(line(63)).describe("A short name, unique in the property. Made from the name at first."),
  description: clearable(prose(2000)).describe("What guests are told of it."),
  maxOccupancy: optional(integer(1, 50)).describe("The most adults and children in one room; 2 at first."),
  supplement: optional(decimalAmount("")).describe(
    'Added to a rate plan\'s base amount on dates with no rate, in major units such as "120.50"; 0 at first.',
  ),
  overbookingAllowance: optional(integer(0, 1000)).describe("How many more rooms than exist may be sold; 0 at first."),
  active: optional(flag).describe("False takes it off sale."),
};

export const CreateRoomTypeInput = defineInput("CreateHotelRoomTypeInput", "A new room type.", {
  name: line(200).describe("Its name."),
  ...details,
  rooms: optional(listOf(line(40), 1000)).describe("The names of rooms to create with it, such as 101."),
});
export type CreateRoomTypeInput = z.output<typeof CreateRoomTypeInput>;

export const UpdateRoomTypeInput = defineInput(
  "UpdateHotelRoomTypeInput",
  "Changes to a room type. What is left out stays.",
  {
    name: optional(line(200)).describe("Its name."),
    ...details,
  },
);
export type UpdateRoomTypeInput = z.output<typeof UpdateRoomTypeInput>;

async function freeCode(tx: Transaction, property: Property, name: string): Promise<string> {
  const others = await tx.find(RoomTypes, { propertyId: property.id });
  return firstFreeSlug(
    slugFrom(name, "room"),
    others.map(({ code }) => code),
  );
}

export async function createRoomType(
  tx: Transaction,
  propertyKey: string | undefined,
  input: CreateRoomTypeInput,
): Promise<RoomType> {
  const property = await chosenProperty(tx, propertyKey);
  const { name, description = null, maxOccupancy = 2, overbookingAllowance = 0, active = true, rooms = [] } = input;
  const { id } = await tx.insert(RoomTypes, {
    id: randomUUID(),
    ...placeOf(property),
    name,
    description,
    maxOccupancy,
    overbookingAllowance,
    active,
    code: input.code ?? (await freeCode(tx, property, name)),
    supplement: toMinor(input.supplement ?? "0", property.currency, "input.supplement"),
  });
  await tx.insertMany(
    Rooms,
    rooms.map((room) => ({
      id: randomUUID(),
      ...placeOf(property),
      roomTypeId: id,
      name: room,
      floor: null,
      status: "clean" as const,
      reservationId: null,
      active: true,
    })),
  );
  announceStock(tx, property, id);
  return rowById(tx, RoomTypeViews, id);
}

export async function updateRoomType(
  tx: Transaction,
  key: string,
  { supplement, ...changes }: UpdateRoomTypeInput,
): Promise<ChangedRoomType> {
  const type = await lockOwned(tx, RoomTypes, key, "Room type");
  const allowed = type.overbookingAllowance;
  if ((changes.overbookingAllowance ?? allowed) < allowed) await lockRoomTypes(tx, [type.id]);
  applyChanges(type, {
    ...changes,
    supplement: supplement === undefined ? undefined : toMinor(supplement, type.currency, "input.supplement"),
  });
  const property = await propertyOf(tx, type);
  announceStock(tx, property, type.id);
  if (type.overbookingAllowance !== allowed) await reviewConflicts(tx, property, [type.id]);
  return typeWithAffected(tx, type.id);
}
