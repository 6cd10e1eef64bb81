import { Args, Ctx, Field, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import type { z } from "zod";
import {
  andContains,
  type Context,
  calendarDate,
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
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  Entity,
  Input,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { houseStaff, readRooms, writeHousekeeping, writeSetup } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { watchProperty } from "../properties/watch-property";
import { Key, Keys, Link, PropertyKey, ReplacedKey } from "../shared/fields";
import { andAnyOf, anyOf, defineSort, listRows, type Order, searchOf } from "../shared/lists";
import { findOwned } from "../shared/rows";
import { roomChanged } from "./change-room";
import { RoomInput, saveRoom } from "./manage-rooms";
import { loadRoom, loadRoomType, RoomStatus, type RoomView, roomViews } from "./room.entity";
import { liftOutages, setRoomStatus } from "./room-status";
import { RoomTypeType } from "./room-types.graphql";

@Value("HotelRoomOutage", "Nights on which a room is out of order, and so off sale.")
class OutageType {
  @Field(() => DateScalar, { description: "The first night." })
  from!: string;

  @Field(() => DateScalar, { nullable: true, description: "The last night. Null if it lasts until it is lifted." })
  to!: string | null;
}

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

  @Field(() => RoomStatus.type, { description: "Its housekeeping state, unless it is out of order today." })
  status!: RoomStatus;

  @Computed(
    () => [OutageType],
    { description: "Its outages that are not over, soonest first." },
    (room: RoomView) => room.outages ?? [],
  )
  outages!: OutageType[];

  @Computed(
    () => Boolean,
    { description: "Whether a guest is checked in to it." },
    (room: RoomView) => room.reservationId !== null,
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
  hasOutages: optional(flag).describe("Only rooms that are out of order now or later, or only the others."),
  search: searchOf("the name"),
});
type RoomFilter = z.output<typeof RoomFilter>;

const firstNight = optional(calendarDate).describe("The first night, in the property's zone. Tonight if left out.");
const lastNight = optional(calendarDate).describe("The last night, which is included. No end if left out.");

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
  ): Promise<Page<RoomView>> {
    const { status, roomTypeId: types, occupied, active, hasOutages, search } = filter;
    const source = roomViews(ctx);
    const where = sql`${await inChosenProperty(ctx, source, propertyId)} ${andAnyOf(sql`status`, status)} ${andContains(sql`name`, search)}
      ${types ? sql`and room_type_id in (select id from stays.room_types where property_id = rooms.property_id and (id = any(${types.filter(isUuid)}::uuid[]) or number::text = any(${types.filter((key) => /^\d+$/.test(key))}::text[])))` : empty}
      ${occupied === undefined ? empty : sql`and (reservation_id is not null) = ${occupied}`}
      ${hasOutages === undefined ? empty : sql`and (json_array_length(${source.column("outages")}) > 0) = ${hasOutages}`}
      ${active === undefined ? empty : sql`and active = ${active}`}`;
    return listRows(ctx, source, where, page, sort);
  }

  @Access(readRooms)
  @Query(() => HotelRoomType, { description: "One of the tenant's rooms." })
  hotelRoom(@Ctx() ctx: Context, @Key("the room") id: string): Promise<RoomView> {
    return findOwned(ctx, roomViews(ctx), id, "Room");
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => HotelRoomType, {
    description:
      "Adds, changes or retires a room. Retiring cancels nothing: see `affectedReservations`. Fails with ROOM_TYPE_BOOKED for a booked type's last room.",
  })
  saveHotelRoom(
    @Ctx() tx: Transaction,
    @Input(RoomInput) input: RoomInput,
    @ReplacedKey() id?: string,
  ): Promise<RoomView> {
    return saveRoom(tx, id, input);
  }

  @Access(writeHousekeeping)
  @Write()
  @Mutation(() => HotelRoomType, {
    description:
      "Sets a room's housekeeping state, which ends an outage that has begun, or puts it out of order, which cancels nothing: see `affectedReservations`. An occupied room can be put out of order only with dates. Dates with another status lift those nights.",
  })
  setHotelRoomStatus(
    @Ctx() tx: Transaction,
    @Key("the room") id: string,
    @Argument("status", RoomStatus.input.describe("Its new state.")) status: RoomStatus,
    @Argument("from", firstNight) from?: string,
    @Argument("to", lastNight) to?: string,
  ): Promise<RoomView> {
    return setRoomStatus(tx, id, status, { from, to });
  }

  @Access(writeHousekeeping)
  @Write()
  @Mutation(() => HotelRoomType, {
    description: "Puts a room back on sale on some nights, or on all, and leaves its housekeeping state.",
  })
  liftHotelRoomOutages(
    @Ctx() tx: Transaction,
    @Key("the room") id: string,
    @Argument("from", firstNight) from?: string,
    @Argument("to", lastNight) to?: string,
  ): Promise<RoomView> {
    return liftOutages(tx, id, { from, to });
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
  ): Promise<RoomView | null> {
    return loadRoom(ctx, change.id);
  }
}
