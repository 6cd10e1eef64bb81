import { Args, Ctx, Field, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import type { z } from "zod";
import {
  andContains,
  type Context,
  defineInput,
  empty,
  flag,
  id,
  isUuid,
  optional,
  type Page,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, Entity, Input, PageArgs, Write } from "#kernel/graphql";
import { houseStaff, readRooms, writeHousekeeping, writeSetup } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { watchProperty } from "../properties/watch-property";
import { Key, Keys, Link, PropertyKey, ReplacedKey } from "../shared/fields";
import { andAnyOf, anyOf, defineSort, listRows, type Order, searchOf } from "../shared/lists";
import { findOwned } from "../shared/rows";
import { RoomInput, roomChanged, saveRoom, setRoomStatus } from "./manage-rooms";
import { loadRoom, loadRoomType, type Room, RoomStatus, Rooms } from "./room.entity";
import { RoomTypeType } from "./room-types.graphql";

@Entity("HotelRoom", { description: "One room behind one door.", access: houseStaff, load: loadRoom })
@Keys()
export class HotelRoomType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Link(() => RoomTypeType, loadRoomType, "roomTypeId", "What it is sold as.")
  roomType!: RoomTypeType;

  @Field(() => String, { description: "What is on its door." })
  name!: string;

  @Field(() => String, { nullable: true, description: "Its floor." })
  floor!: string | null;

  @Field(() => RoomStatus.type, { description: "Its housekeeping state." })
  status!: RoomStatus;

  @Computed(
    () => Boolean,
    { description: "Whether a guest is checked in to it." },
    (room: Room) => room.reservationId !== null,
  )
  occupied!: boolean;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

const RoomConnection = connectionOf("HotelRoom", HotelRoomType);
const RoomSort = defineSort("HotelRoom", { name: "text", status: "text" });

const RoomFilter = defineInput("HotelRoomFilter", "Which rooms to list.", {
  status: anyOf(RoomStatus.input, "statuses"),
  roomTypeId: anyOf(id, "room types, by id or number"),
  occupied: optional(flag).describe("Only occupied rooms, or only vacant ones."),
  active: optional(flag).describe("Only rooms in use, or only retired ones."),
  search: searchOf("the name"),
});
type RoomFilter = z.output<typeof RoomFilter>;

@Resolver()
export class RoomsResolver {
  @Access(readRooms)
  @Query(() => RoomConnection, {
    description: "A property's rooms. With `reservation` and `openTasks`, this is the room board.",
  })
  async hotelRooms(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", optional(RoomFilter).describe("Which to list.")) filter: RoomFilter = {},
    @Argument("sort", RoomSort) sort?: Order,
  ): Promise<Page<Room>> {
    const { status, roomTypeId: types, occupied, active, search } = filter;
    const where = sql`${await inChosenProperty(ctx, Rooms, propertyId)} ${andAnyOf(sql`status`, status)} ${andContains(sql`name`, search)}
      ${types ? sql`and room_type_id in (select id from stays.room_types where property_id = rooms.property_id and (id = any(${types.filter(isUuid)}::uuid[]) or number::text = any(${types.filter((key) => /^\d+$/.test(key))}::text[])))` : empty}
      ${occupied === undefined ? empty : sql`and (reservation_id is not null) = ${occupied}`}
      ${active === undefined ? empty : sql`and active = ${active}`}`;
    return listRows(ctx, Rooms, where, page, sort);
  }

  @Access(readRooms)
  @Query(() => HotelRoomType, { description: "One of the tenant's rooms." })
  hotelRoom(@Ctx() ctx: Context, @Key("the room") id: string): Promise<Room> {
    return findOwned(ctx, Rooms, id, "Room");
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => HotelRoomType, { description: "Adds, changes or retires a room." })
  saveHotelRoom(@Ctx() tx: Transaction, @Input(RoomInput) input: RoomInput, @ReplacedKey() id?: string): Promise<Room> {
    return saveRoom(tx, id, input);
  }

  @Access(writeHousekeeping)
  @Write()
  @Mutation(() => HotelRoomType, {
    description: "Sets a room's housekeeping state. An occupied room cannot be put out of order.",
  })
  setHotelRoomStatus(
    @Ctx() tx: Transaction,
    @Key("the room") id: string,
    @Argument("status", RoomStatus.input.describe("Its new state.")) status: RoomStatus,
  ): Promise<Room> {
    return setRoomStatus(tx, id, status);
  }

  @Access(readRooms)
  @Subscription(() => HotelRoomType, {
    nullable: true,
    description: "Each room of a property as its status or occupant changes.",
    subscribe: ({ context, args }) => watchProperty(context, roomChanged, args.propertyId),
  })
  hotelRoomChanged(
    @Root() change: { id: string },
    @Ctx() ctx: Context,
    @PropertyKey() _propertyId?: string,
  ): Promise<Room | null> {
    return loadRoom(ctx, change.id);
  }
}
