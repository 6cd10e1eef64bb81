import { Args, Ctx, Field, FieldResolver, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  andContains,
  type Context,
  everyone,
  loaderByParent,
  type Money,
  type Page,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, Entity, Input, MoneyField, PageArgs, Write } from "#kernel/graphql";
import { houseStaff, readSetup, writeSetup } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { onSaleOrStaff, PropertyType } from "../properties/properties.graphql";
import { loadProperty, type Property } from "../properties/property.entity";
import { Key, Keys, Link, PropertyKey } from "../shared/fields";
import { defineSort, listRows, type Order, searchOf } from "../shared/lists";
import { findOwned } from "../shared/rows";
import { CreateRoomTypeInput, createRoomType, UpdateRoomTypeInput, updateRoomType } from "./manage-room-types";
import { type CountedRoomType, loadRoomType, type RoomType, RoomTypeViews } from "./room.entity";

@Entity("HotelRoomType", { description: "Rooms that are sold as alike.", access: onSaleOrStaff, load: loadRoomType })
@Keys(everyone)
export class RoomTypeType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Field(() => String, { description: "Its short name." })
  code!: string;

  @Access(everyone)
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { nullable: true, description: "What guests are told of it." })
  description!: string | null;

  @Field(() => Int, { description: "The most adults and children in one room." })
  maxOccupancy!: number;

  @MoneyField("Added to a rate plan's base amount on dates with no rate.")
  supplement!: Money;

  @Access(houseStaff)
  @Field(() => Int, { description: "How many more rooms than exist may be sold." })
  overbookingAllowance!: number;

  @Access(houseStaff)
  @Computed(
    () => Int,
    { description: "How many rooms it has." },
    // A search leaves the count out, as few of its callers may see it.
    ({ id, roomCount }: Partial<CountedRoomType> & RoomType, ctx) =>
      roomCount ?? loadRoomType(ctx, id).then((counted) => counted?.roomCount),
  )
  roomCount!: number;

  @Field(() => Boolean, { description: "Whether it is on sale." })
  active!: boolean;
}

const RoomTypeConnection = connectionOf("HotelRoomType", RoomTypeType);
export const RoomTypeSort = defineSort("HotelRoomType", { name: "text", code: "text" });
const loadTypesOfProperty = loaderByParent(RoomTypeViews, "propertyId", sql`number`);

@Resolver(() => PropertyType)
export class RoomTypesResolver {
  @FieldResolver(() => [RoomTypeType], { description: "Its room types that are on sale." })
  async roomTypes(@Root() property: Property, @Ctx() ctx: Context): Promise<RoomType[]> {
    return (await loadTypesOfProperty(ctx, property.id)).filter(({ active }) => active);
  }

  @Access(readSetup)
  @Query(() => RoomTypeConnection, { description: "A property's room types, on sale or not, oldest first." })
  async hotelRoomTypes(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("search", searchOf("the name")) search?: string,
    @Argument("sort", RoomTypeSort) sort?: Order,
  ): Promise<Page<RoomType>> {
    return listRows(
      ctx,
      RoomTypeViews,
      sql`${await inChosenProperty(ctx, RoomTypeViews, propertyId)} ${andContains(sql`name`, search)}`,
      page,
      sort,
    );
  }

  @Access(readSetup)
  @Query(() => RoomTypeType, { description: "One of the tenant's room types." })
  hotelRoomType(@Ctx() ctx: Context, @Key("the room type") id: string): Promise<RoomType> {
    return findOwned(ctx, RoomTypeViews, id, "Room type");
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => RoomTypeType, { description: "Adds a room type. Every rate plan of the property sells it." })
  createHotelRoomType(
    @Ctx() tx: Transaction,
    @Input(CreateRoomTypeInput) input: CreateRoomTypeInput,
    @PropertyKey() propertyId?: string,
  ): Promise<RoomType> {
    return createRoomType(tx, propertyId, input);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => RoomTypeType, {
    description:
      "Changes a room type, or takes it off sale. A lower allowance cancels nothing: see `affectedReservations`.",
  })
  updateHotelRoomType(
    @Ctx() tx: Transaction,
    @Key("the room type") id: string,
    @Input(UpdateRoomTypeInput) input: UpdateRoomTypeInput,
  ): Promise<RoomType> {
    return updateRoomType(tx, id, input);
  }
}
