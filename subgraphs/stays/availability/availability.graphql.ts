import { Args, Ctx, Field, FieldResolver, Int, Query, Resolver, Root, Subscription } from "type-graphql";
import {
  addDays,
  anyone,
  type Context,
  calendarDate,
  datesIn,
  defineInput,
  type EventStream,
  integer,
  type Money,
  notFound,
  optional,
  type Page,
  sql,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  Input,
  LeviesField,
  type LevyType,
  MoneyField,
  PageArgs,
  TermsType,
  Value,
} from "#kernel/graphql";
import { readAvailability } from "../access";
import { taxedNights } from "../folios/levies";
import { promoCodeInput } from "../offers/offer.entity";
import { chosenProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty, Properties, type Property } from "../properties/property.entity";
import { RatePlanType } from "../rates/rates.graphql";
import { loadRoomType } from "../rooms/room.entity";
import { RoomTypeSort, RoomTypeType } from "../rooms/room-types.graphql";
import { Key, Link, PropertyKey } from "../shared/fields";
import type { Order } from "../shared/lists";
import { keyIs, selectRows } from "../shared/rows";
import type { PricedNight } from "./price";
import { pageOfOffers, type RoomOffer, type Search, searchRooms } from "./search-rooms";
import { type StockChange, type StockLevel, stockChanged, stockLevels } from "./stock";

const SearchInput = defineInput("HotelSearchInput", "A stay to find one room for.", {
  checkIn: calendarDate.describe("The date of arrival."),
  checkOut: calendarDate.describe("The date of departure."),
  adults: optional(integer(1, 50)).describe("How many adults; one if left out."),
  children: optional(integer(0, 50)).describe("How many children; none if left out."),
  promoCode: optional(promoCodeInput).describe("A promo code to price with."),
});

@Value("HotelNight", "The price of one room for one night.")
export class NightType {
  @Field(() => DateScalar, { description: "The date on which the night starts." })
  date!: string;

  @MoneyField(
    "The rate for its party, before any promo, and without service and tax even where the list price includes them.",
  )
  rate!: Money;

  @MoneyField("What a promo code takes off.")
  discount!: Money;

  @MoneyField("The add-ons charged with this night.")
  addons!: Money;

  @MoneyField("The charges that are no tax, such as for service.")
  service!: Money;

  @MoneyField("The taxes.")
  tax!: Money;

  @LeviesField("Each of those taxes and charges.", (night: PricedNight) => taxedNights([night]).levies)
  levies!: LevyType[];

  @MoneyField("What the guest pays for it.")
  total!: Money;
}

@Value("HotelRateOffer", "What one room would cost under one plan.")
class RateOfferType {
  @Field(() => RatePlanType, { description: "The plan." })
  ratePlan!: RatePlanType;

  @Field(() => [NightType], { description: "Each night's price." })
  nights!: NightType[];

  @MoneyField("The whole stay, with service and tax. A checkout with the same party and code costs this.")
  total!: Money;

  @Field(() => TermsType, { description: "The terms that it would be sold with." })
  terms!: TermsType;
}

@Value("HotelRoomOffer", "A room type's stock and prices for a stay.")
class RoomOfferType {
  @Computed(
    () => RoomTypeType,
    { description: "The room type." },
    (offer: RoomOffer) => offer,
  )
  roomType!: RoomTypeType;

  @Field(() => Int, { description: "How many rooms are free on every night; 0 if sold out." })
  available!: number;

  @Field(() => [RateOfferType], { description: "The plans whose restrictions allow the stay." })
  rates!: RateOfferType[];
}

const OfferConnection = connectionOf("HotelRoomOffer", RoomOfferType);

@Value("HotelStockLevel", "How many rooms of a type are left for one night.")
class StockLevelType {
  @Field(() => DateScalar, { description: "The date on which the night starts." })
  date!: string;

  @Field(() => Int, { description: "How many can still be sold." })
  available!: number;
}

async function levelsOf({ propertyId, roomTypeId, from, to }: StockChange, ctx: Context): Promise<StockLevel[]> {
  const property = await loadProperty(ctx, propertyId);
  if (!property) return [];
  const last = addDays(from, 730);
  return stockLevels(
    ctx,
    property,
    datesIn({ from, to: to < last ? to : last }).map((date) => ({ roomTypeId, date })),
  );
}

@Value("HotelAvailabilityChange", "A change to a room type's stock, prices or restrictions.")
class StockChangeType {
  @Link(() => RoomTypeType, loadRoomType, "roomTypeId", "The room type.")
  roomType!: RoomTypeType;

  @Field(() => DateScalar, { description: "The first night that it touches." })
  from!: string;

  @Field(() => DateScalar, {
    description: "The last night that it touches. A change to the rooms themselves reports the coming year.",
  })
  to!: string;

  @Computed(() => [StockLevelType], { description: "What is left now on those nights, up to 731 of them." }, levelsOf)
  nights!: StockLevelType[];
}

async function watchStock(ctx: Context, key: string): Promise<EventStream<StockChange>> {
  const [property] = await selectRows(ctx, Properties, sql`${keyIs(Properties, key)} and active`);
  if (!property) throw notFound("Property");
  return ctx.services.feed.watch(stockChanged, (change) => (change.propertyId === property.id ? [change] : []));
}

const OFFERS = "The room types that fit the party, sold out or not, with their prices.";

@Resolver(() => PropertyType)
export class AvailabilityResolver {
  @FieldResolver(() => [RoomOfferType], { description: `${OFFERS} Pass a type's and a plan's id to \`checkout\`.` })
  availability(
    @Root() property: Property,
    @Ctx() ctx: Context,
    @Input(SearchInput) input: Search,
  ): Promise<RoomOffer[]> {
    return searchRooms(ctx, property, input);
  }

  @Access(readAvailability)
  @Query(() => OfferConnection, { description: OFFERS })
  async hotelAvailability(
    @Ctx() ctx: Context,
    @Input(SearchInput) input: Search,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("sort", RoomTypeSort) sort?: Order,
  ): Promise<Page<RoomOffer>> {
    return pageOfOffers(ctx, await chosenProperty(ctx, propertyId), input, page, sort);
  }

  @Access(anyone)
  @Subscription(() => StockChangeType, {
    description: "Each change to what a hotel that is on sale can sell.",
    subscribe: ({ context, args }) => watchStock(context, args.propertyId),
  })
  hotelAvailabilityChanged(
    @Root() change: StockChange,
    @Key("the hotel", "propertyId") _propertyId: string,
  ): StockChange {
    return change;
  }
}
