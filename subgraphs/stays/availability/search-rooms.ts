import type { Terms } from "#kernel";
import {
  addDays,
  type Context,
  DEFAULT_PAGE_SIZE,
  datesIn,
  doWork,
  type Page,
  type PageRequest,
  type Source,
  type Sql,
  sql,
  sumOf,
  withJoins,
} from "#kernel";
import type { PriceBook, Promo } from "../../commerce/port";
import type { Property } from "../properties/property.entity";
import { dayRates, type RatePlan, RatePlans, tariffCount } from "../rates/rate.entity";
import { arrivalOf, termsOf } from "../reservations/penalties";
import { type RoomType, RoomTypes } from "../rooms/room.entity";
import { listRows, type Order } from "../shared/lists";
import { selectRows } from "../shared/rows";
import { nightsFrom, type PricedNight, stayGoods } from "./price";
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
  readonly terms: Terms;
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

/** Refuses a code that applies to nothing that was found, as a checkout would. */
function findSearchPromo(
  ctx: Context,
  property: Property,
  search: Search,
  found: readonly StockedType[],
): Promise<Promo> | null {
  const { id, tenantId, currency, timezone } = property;
  if (!search.promoCode) return null;
  const countsAs = [id, ...found.flatMap((type) => [type.id, ...type.tariffs.map((plan) => plan.id)])];
  const prices = datesIn({ from: search.checkIn, to: addDays(search.checkOut, -1) }).map((date) => ({
    amount: 0,
    date,
  }));
  const anyRoom = { kind: "room", currency, timezone, countsAs, prices };
  return ctx.ports.pricing.findPromo(ctx, tenantId, search.promoCode, [anyRoom], "input.promoCode");
}

/** Gives the plans that could be booked of a room type, and what they would cost. */
function rater(
  ctx: Context,
  property: Property,
  search: Search,
  book: PriceBook,
  promo: Promo | null,
): (type: StockedType) => RateOffer[] {
  const { currency, timezone } = property;
  const { adults = 1, children, checkIn } = search;
  const { startsAt } = arrivalOf(checkIn, timezone);
  return ({ id, tariffs }) =>
    tariffs.flatMap((ratePlan) => {
      if (restrictionOn(ratePlan.days)) return [];
      const room = { roomTypeId: id, ratePlanId: ratePlan.id, adults, children };
      const goods = stayGoods(property, [room], nightsOf(ratePlan, room, ratePlan.days, 0));
      const terms = book.termsFor({ ...goods, terms: termsOf(ctx, ratePlan) });
      if (book.isCutOff(ctx, terms, startsAt)) return [];
      const nights = nightsFrom([room], book.price(goods, promo).parts).map((night) =>
        Object.assign(night, { currency }),
      );
      return { ratePlan, currency, nights, terms, total: sumOf(nights, (night) => night.total) };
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
      const [found, book] = await Promise.all([
        read(stockedTypes(ctx, property, search, count, paidFor), fitting(property, search)),
        ctx.ports.pricing.bookOf(ctx, property.tenantId),
      ]);
      const needed = found.nodes[0]?.tariffCount ?? 0;
      if (needed > paidFor) return needed;
      const ratesOf = rater(ctx, property, search, book, await findSearchPromo(ctx, property, search, found.nodes));
      return {
        ...found,
        nodes: found.nodes.map((type) => Object.assign(type, { rates: ratesOf(type) })),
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
