import {
  addDays,
  type Context,
  type Page,
  type PageRequest,
  type Source,
  type Sql,
  sql,
  sumOf,
  withJoins,
} from "#kernel";
import type { PromoCode } from "../offers/offer.entity";
import { findPromo } from "../offers/use-offers";
import type { Property } from "../properties/property.entity";
import { dayRates, type RatePlan, RatePlans } from "../rates/rate.entity";
import { type RoomType, RoomTypes } from "../rooms/room.entity";
import { listRows, type Order } from "../shared/lists";
import { selectRows } from "../shared/rows";
import { type PricedNight, priceNights } from "./price";
import { type DayRate, nightCount, nightsOf, requireFutureStay, restrictionOn, type StayDates } from "./quote";
import { freeThroughout } from "./stock";

export interface Search extends StayDates {
  readonly adults?: number;
  readonly children?: number;
  readonly promoCode?: string;
}

interface RateOffer {
  readonly ratePlan: RatePlan;
  readonly currency: string;
  readonly total: number;
  readonly nights: readonly (PricedNight & { currency: string })[];
}

interface Stock {
  readonly available: number;
  /** Each active plan, with its rates from arrival to departure. */
  readonly tariffs: readonly (RatePlan & { readonly days: readonly DayRate[] })[];
}

type StockedType = RoomType & Stock;
export type RoomOffer = StockedType & { readonly rates: readonly RateOffer[] };

/** Room types with their stock and rates, so that a search is one statement. */
function stockedTypes(ctx: Context, property: Property, stay: StayDates): Source<StockedType> {
  requireFutureStay(ctx, property, stay);
  const days = dayRates({ from: stay.checkIn, to: stay.checkOut });
  return withJoins<RoomType, Stock>(RoomTypes, sql``, {
    available: freeThroughout(ctx, property, { from: stay.checkIn, to: addDays(stay.checkOut, -1) }),
    tariffs: sql`(
      select coalesce(json_agg(tariff order by number), '[]') from (
        select ${RatePlans.columns}, (
          select json_agg(day order by date) from (
            select date, amount, min_los as "minLos", max_los as "maxLos", cta, ctd, closed from ${days} as day_rates) as day) as days
        from ${RatePlans.from} where rate_plans.property_id = room_types.property_id and rate_plans.active) as tariff)`,
  });
}

function fitting({ id, active }: Property, { adults = 1, children = 0 }: Search): Sql {
  return sql`property_id = ${id} and active and ${active} and max_occupancy >= ${adults + children}`;
}

/** The plans that could be booked, and what they would cost. */
function ratesOf({ id, tariffs }: StockedType, property: Property, promo: PromoCode | null): RateOffer[] {
  const { currency } = property;
  return tariffs
    .filter(({ days }) => !restrictionOn(days))
    .map((ratePlan) => {
      const priced = priceNights(nightsOf(id, ratePlan.days, 0), property, promo);
      const nights = priced.map((night) => Object.assign(night, { currency }));
      return { ratePlan, currency, nights, total: sumOf(nights, (night) => night.total) };
    });
}

async function offersOf(
  ctx: Context,
  property: Property,
  search: Search,
  types: readonly StockedType[],
): Promise<RoomOffer[]> {
  const promo = await findPromo(ctx, property, search.promoCode, nightCount(search));
  return types.map((type) => Object.assign(type, { rates: ratesOf(type, property, promo) }));
}

/** Every room type that fits the party. */
export async function searchRooms(ctx: Context, property: Property, search: Search): Promise<RoomOffer[]> {
  const source = stockedTypes(ctx, property, search);
  return offersOf(
    ctx,
    property,
    search,
    await selectRows(ctx, source, fitting(property, search), sql`order by number`),
  );
}

export async function pageOfOffers(
  ctx: Context,
  property: Property,
  search: Search,
  page: PageRequest,
  order?: Order,
): Promise<Page<RoomOffer>> {
  const types = await listRows(ctx, stockedTypes(ctx, property, search), fitting(property, search), page, order);
  return { ...types, nodes: await offersOf(ctx, property, search, types.nodes) };
}
