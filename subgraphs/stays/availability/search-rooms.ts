import {
  addDays,
  type Context,
  DEFAULT_PAGE_SIZE,
  doWork,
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
import { dayRates, type RatePlan, RatePlans, tariffCount } from "../rates/rate.entity";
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

/** A search first assumes that the hotel has no more pairs of room type and rate plan than this. */
const USUAL_TARIFFS = 32;
const RATE_WORK = 2;

interface Stock {
  /** How many pairs the hotel has. If that is more than was paid for, the other two are left empty. */
  readonly tariffCount: number;
  readonly available: number;
  /** Each active plan, with its rates from arrival to departure. */
  readonly tariffs: readonly (RatePlan & { readonly days: readonly DayRate[] })[];
}

type StockedType = RoomType & Stock;
export type RoomOffer = StockedType & { readonly rates: readonly RateOffer[] };

/** Room types with their stock and rates, so that a search is one statement. */
function stockedTypes(
  ctx: Context,
  property: Property,
  stay: StayDates,
  count: Sql,
  paidFor: number,
): Source<StockedType> {
  const ifPaidFor = (value: Sql, otherwise: Sql): Sql =>
    sql`case when ${count} <= ${paidFor} then ${value} else ${otherwise} end`;
  const days = dayRates({ from: stay.checkIn, to: stay.checkOut });
  return withJoins<RoomType, Stock>(RoomTypes, sql``, {
    tariffCount: count,
    available: ifPaidFor(freeThroughout(ctx, property, { from: stay.checkIn, to: addDays(stay.checkOut, -1) }), sql`0`),
    tariffs: ifPaidFor(
      sql`(
      select coalesce(json_agg(tariff order by number), '[]') from (
        select ${RatePlans.columns}, (
          select json_agg(day order by date) from (
            select date, amount, min_los as "minLos", max_los as "maxLos", cta, ctd, closed from ${days} as day_rates) as day) as days
        from ${RatePlans.from} where rate_plans.property_id = room_types.property_id and rate_plans.active) as tariff)`,
      sql`'[]'`,
    ),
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

/** Charges the operation before the database works out any rate. Only a large hotel takes a second statement. */
function findOffers<Found extends { readonly nodes: readonly StockedType[] }>(
  ctx: Context,
  property: Property,
  search: Search,
  mostTypes: number | null,
  read: (source: Source<StockedType>, where: Sql) => Promise<Found>,
): Promise<Omit<Found, "nodes"> & { nodes: RoomOffer[] }> {
  requireFutureStay(ctx, property, search);
  const count = tariffCount(property.id, mostTypes);
  const attempt = async (paidFor: number): ReturnType<typeof findOffers<Found>> => {
    const outcome = await doWork(ctx, RATE_WORK * paidFor * (nightCount(search) + 1), async () => {
      const found = await read(stockedTypes(ctx, property, search, count, paidFor), fitting(property, search));
      const needed = found.nodes[0]?.tariffCount ?? 0;
      if (needed > paidFor) return needed;
      const promo = await findPromo(ctx, property, search.promoCode, nightCount(search));
      return {
        ...found,
        nodes: found.nodes.map((type) => Object.assign(type, { rates: ratesOf(type, property, promo) })),
      };
    });
    return typeof outcome === "number" ? attempt(outcome) : outcome;
  };
  return attempt(USUAL_TARIFFS);
}

/** Every room type that fits the party. */
export async function searchRooms(ctx: Context, property: Property, search: Search): Promise<RoomOffer[]> {
  const { nodes } = await findOffers(ctx, property, search, null, async (source, where) => ({
    nodes: await selectRows(ctx, source, where, sql`order by number`),
  }));
  return nodes;
}

export function pageOfOffers(
  ctx: Context,
  property: Property,
  search: Search,
  page: PageRequest,
  order?: Order,
): Promise<Page<RoomOffer>> {
  // The database also works out one more row, to see whether a page follows.
  const typesRead = (page.first ?? DEFAULT_PAGE_SIZE) + 1;
  return findOffers(ctx, property, search, typesRead, (source, where) => listRows(ctx, source, where, page, order));
}
