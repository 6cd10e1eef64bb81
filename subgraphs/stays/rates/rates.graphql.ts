import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  addDays,
  andEquals,
  budgetOf,
  type Context,
  calendarDate,
  daysToCharge,
  defineInput,
  everyone,
  type Money,
  optional,
  type Page,
  requireRange,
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
  MoneyField,
  PageArgs,
  Value,
  Work,
  Write,
} from "#kernel/graphql";
import { readAvailability, readSetup, writeRates, writeSetup } from "../access";
import { chosenProperty, inChosenProperty, namedOrImpliedProperty } from "../properties/find-properties";
import { onSaleOrStaff } from "../properties/properties.graphql";
import { loadRoomType, RoomTypes } from "../rooms/room.entity";
import { RoomTypeType } from "../rooms/room-types.graphql";
import { today } from "../shared/dates";
import { Keys, Link, PropertyKey, ReplacedKey } from "../shared/fields";
import { defineSort, listRows, type Order } from "../shared/lists";
import { findPlaced, keyOf } from "../shared/rows";
import { RatePlanInput, saveRatePlan } from "./manage-rate-plans";
import {
  CancellationPolicy,
  loadRatePlan,
  type Rate,
  type RatePlan,
  RatePlans,
  rateCalendar,
  tariffCount,
} from "./rate.entity";
import {
  type AriResult,
  RateRangeInput,
  RatesInput,
  type RateUpdates,
  RestrictionsInput,
  SellLimitsInput,
  setRateRange,
  setRates,
  setSellLimits,
} from "./set-rates";

@Value("HotelOccupancyPrice", "How a night's rate changes with the party in the room.")
class OccupancyPriceType {
  @Link(() => RoomTypeType, loadRoomType, "roomTypeId", "Null for every room type that has no entry of its own.", {
    nullable: true,
  })
  roomType!: RoomTypeType | null;

  @Field(() => Int, { description: "How many adults the rate is for." })
  adults!: number;

  @Field(() => Int, { description: "How many children it covers." })
  children!: number;

  @MoneyField("Added for each further adult.")
  extraAdult!: Money;

  @MoneyField("Added for each further child.")
  extraChild!: Money;

  @MoneyField("Taken off for each adult fewer.")
  missingAdult!: Money;
}

@Entity("HotelRatePlan", {
  description: "Terms on which all of a hotel's room types are sold.",
  access: onSaleOrStaff,
  load: loadRatePlan,
})
@Keys(everyone)
export class RatePlanType {
  @Field(() => String, { description: "Its short name." })
  code!: string;

  @Access(everyone)
  @Field(() => String, { description: "Its name." })
  name!: string;

  @MoneyField("A night's price on dates with no rate, before the room type's supplement.")
  baseAmount!: Money;

  @Field(() => CancellationPolicy.type, { description: "What cancelling costs, unless `saleTerms` say otherwise." })
  cancellationPolicy!: CancellationPolicy;

  @Computed(
    () => [OccupancyPriceType],
    { description: "How its rates change with the party. Empty if a room costs the same for any." },
    ({ occupancyPrices = [], currency }: RatePlan) => occupancyPrices.map((price) => ({ ...price, currency })),
  )
  occupancyPrices!: OccupancyPriceType[];

  @Field(() => Boolean, { description: "Whether it is on sale." })
  active!: boolean;
}

@Value("HotelRate", "The price and restrictions of one room type, under one plan, on one date.")
class RateType {
  @Link(() => RoomTypeType, loadRoomType, "roomTypeId", "The room type.")
  roomType!: RoomTypeType;

  @Link(() => RatePlanType, loadRatePlan, "ratePlanId", "The rate plan.")
  ratePlan!: RatePlanType;

  @Field(() => DateScalar, { description: "The date." })
  date!: string;

  @MoneyField("The night's price before service and tax.")
  amount!: Money;

  @Field(() => Int, { nullable: true, description: "The fewest nights for an arrival on this date." })
  minLos!: number | null;

  @Field(() => Int, { nullable: true, description: "The most nights for an arrival on this date." })
  maxLos!: number | null;

  @Field(() => Boolean, { description: "Closed to arrival." })
  cta!: boolean;

  @Field(() => Boolean, { description: "Closed to departure." })
  ctd!: boolean;

  @Field(() => Boolean, { description: "The night is not sold." })
  closed!: boolean;
}

@Value("HotelAriResult", "What an update of availability, rates or restrictions touched.")
class AriResultType {
  @Field(() => Int, { description: "How many dates were set, counting each room type and plan apart." })
  updated!: number;

  @Field(() => DateScalar, { description: "The first of them." })
  from!: string;

  @Field(() => DateScalar, { description: "The last of them." })
  to!: string;
}

const RatePlanConnection = connectionOf("HotelRatePlan", RatePlanType);
const RateConnection = connectionOf("HotelRate", RateType);
const RateSort = defineSort("HotelRate", { date: "date", amount: "bigint" });

const RateFilter = defineInput("HotelRateFilter", "Which rates to list.", {
  roomTypeId: optional(keyOf("a room type")).describe("Only this room type's."),
  ratePlanId: optional(keyOf("a rate plan")).describe("Only this plan's."),
  from: optional(calendarDate).describe("The first date; today if left out."),
  to: optional(calendarDate).describe("The last date; 30 days after the first if left out."),
});
type RateFilter = z.output<typeof RateFilter>;

const IMPLIED = "If given, the room types must be this property's.";

/** The database does this work, and returns only a page. */
const RATES_SORTED_PER_UNIT = 2;

@Resolver()
export class RatesResolver {
  @Access(readSetup)
  @Query(() => RatePlanConnection, { description: "A property's rate plans, oldest first." })
  async hotelRatePlans(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<RatePlan>> {
    return listRows(ctx, RatePlans, await inChosenProperty(ctx, RatePlans, propertyId), page);
  }

  @Access(readAvailability)
  @Query(() => RateConnection, {
    description: "The rate calendar, by date. Dates with no rate of their own show the base amount.",
  })
  async hotelRates(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", optional(RateFilter).describe("Which to list.")) filter: RateFilter = {},
    @Argument("sort", RateSort) order?: Order,
  ): Promise<Page<Rate>> {
    const { roomTypeId, ratePlanId } = filter;
    const property = await (roomTypeId
      ? namedOrImpliedProperty(ctx, propertyId, RoomTypes, roomTypeId, "Room type")
      : chosenProperty(ctx, propertyId));
    const type = roomTypeId ? await findPlaced(ctx, RoomTypes, property.id, roomTypeId, "Room type") : null;
    const plan = ratePlanId ? await findPlaced(ctx, RatePlans, property.id, ratePlanId, "Rate plan") : null;
    const { from = today(ctx, property), to = addDays(from, 30) } = filter;
    requireRange({ from, to });
    const where = sql`true ${andEquals(sql`room_type_id`, type?.id)} ${andEquals(sql`rate_plan_id`, plan?.id)}`;
    // A rate has no number: its date, type and plan tell it from the others.
    const { number: _number, ...chosen } = order?.sort ?? {};
    const sort = { ...chosen, date: "date", roomTypeNumber: "bigint", ratePlanNumber: "bigint" } as const;
    // Every page sorts the whole calendar of the types and plans that were asked for.
    const counted =
      type && plan
        ? null
        : await ctx.row<{ tariffs: number }>(sql`select ${tariffCount(property.id, type && 1)} as tariffs`);
    budgetOf(ctx).spend(Math.ceil(((counted?.tariffs ?? 1) * daysToCharge({ from, to })) / RATES_SORTED_PER_UNIT));
    return listRows(ctx, rateCalendar(property.id, { from, to }), where, page, { ...order, sort });
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => RatePlanType, { description: "Adds, changes or retires a rate plan." })
  saveHotelRatePlan(
    @Ctx() tx: Transaction,
    @Input(RatePlanInput) input: RatePlanInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<RatePlan> {
    return saveRatePlan(tx, { id, propertyId }, input);
  }

  @Work(({ input }: { input: RateRangeInput }) => 25 * daysToCharge(input))
  @Access(writeRates)
  @Write()
  @Mutation(() => AriResultType, { description: "Sets one price or set of restrictions on a run of dates." })
  setHotelRateRange(
    @Ctx() tx: Transaction,
    @Input(RateRangeInput) input: RateRangeInput,
    @PropertyKey(IMPLIED) propertyId?: string,
  ): Promise<AriResult> {
    return setRateRange(tx, propertyId, input);
  }

  @Access(writeRates)
  @Write()
  @Mutation(() => AriResultType, { description: "Sets prices date by date, as a channel manager sends them." })
  setHotelRates(
    @Ctx() tx: Transaction,
    @Input(RatesInput) input: RateUpdates,
    @PropertyKey(IMPLIED) propertyId?: string,
  ): Promise<AriResult> {
    return setRates(tx, propertyId, "rates", input);
  }

  @Access(writeRates)
  @Write()
  @Mutation(() => AriResultType, { description: "Sets restrictions date by date." })
  setHotelRestrictions(
    @Ctx() tx: Transaction,
    @Input(RestrictionsInput) input: RateUpdates,
    @PropertyKey(IMPLIED) propertyId?: string,
  ): Promise<AriResult> {
    return setRates(tx, propertyId, "restrictions", input);
  }

  @Access(writeRates)
  @Write()
  @Mutation(() => AriResultType, { description: "Sets how many more rooms to sell, date by date." })
  setHotelSellLimits(
    @Ctx() tx: Transaction,
    @Input(SellLimitsInput) input: SellLimitsInput,
    @PropertyKey(IMPLIED) propertyId?: string,
  ): Promise<AriResult> {
    return setSellLimits(tx, propertyId, input);
  }
}
