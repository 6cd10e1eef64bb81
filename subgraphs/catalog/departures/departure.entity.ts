import {
  column,
  defineEnum,
  defineLoader,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  type Sql,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";
import type { Variant } from "../tours/tour.entity";

export const DepartureStatus = defineEnum("TourDepartureStatus", "Whether a departure is sold and goes ahead.", {
  open: "On sale until it starts.",
  closed: "It goes ahead, but no more places are sold directly.",
  cancelled: "Called off. Places that were sold directly can be refunded in full.",
});
export type DepartureStatus = ValueOf<typeof DepartureStatus>;

export const Departures = defineTable("catalog.departures", {
  id: column.uuid(),
  tenantId: column.uuid(),
  itemId: column.uuid(),
  variantId: column.uuid(),
  date: column.date(),
  time: column.text(),
  startsAt: column.datetime(),
  capacity: column.integer(),
  status: column.text().$type<DepartureStatus>(),
});

interface PublishedFacts {
  readonly tourName: string | null;
  /** The variant as published, which is what buyers pay. */
  readonly offer: Variant | null;
  readonly isPublic: boolean;
}

export const DepartureViews = withJoins<RowOf<typeof Departures>, PublishedFacts>(
  Departures,
  sql`left join catalog.published_items on published_items.id = departures.item_id
      left join lateral jsonb_array_elements(published_items.variants) as offer
        on offer.value ->> 'id' = departures.variant_id::text`,
  {
    tourName: sql`published_items.name`,
    offer: sql`offer.value`,
    isPublic: sql`coalesce(published_items.is_active and offer.value ->> 'adultPrice' is not null, false)`,
  },
);
export type Departure = RowOf<typeof DepartureViews>;

export const loadDeparture: Loader<Departure | null> = loaderById(DepartureViews);

/** Places kept for one buyer. Its id goes on to be the booking's. */
export const DepartureHolds = defineTable("catalog.departure_holds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  departureId: column.uuid(),
  adults: column.integer(),
  children: column.integer(),
  /** For a change: how many of the party have their places on this departure already. */
  keptPlaces: column.integer(),
  description: column.text(),
  amount: column.bigint(),
  currency: column.text(),
  status: column.text().$type<"active" | "released" | "converted">(),
  orderId: column.uuid().nullable(),
  expiresAt: column.datetime(),
});
export type DepartureHold = RowOf<typeof DepartureHolds>;

export const loadDepartureHold: Loader<DepartureHold | null> = loaderById(DepartureHolds);

interface PlacesTaken {
  readonly booked: number;
  readonly held: number;
  /** Of bookings that fit this departure and others, and so may turn out to be on it. */
  readonly unplaced: number;
}

/** Nothing that is known of a row of `bookings` rules out the row of `departure`. */
const FITS_DEPARTURE: Sql = sql`
  bookings.item_id = departure.item_id and bookings.tour_date = departure.date
  and coalesce(bookings.variant_id = departure.variant_id, true) and coalesce(bookings.tour_time = departure.time, true)`;

/** A hold stops counting at its deadline, so nothing needs to sweep them. */
export const loadPlacesTaken: Loader<PlacesTaken> = defineLoader<PlacesTaken>(
  async (ctx, ids) => {
    const rows = await ctx.rows<PlacesTaken & { id: string }>(sql`
      select departure.id,
        (select coalesce(sum(adults + children), 0) from catalog.bookings
         where departure_id = departure.id and not is_cancelled) as booked,
        (select coalesce(sum(adults + children - kept_places), 0) from catalog.departure_holds
         where departure_id = departure.id and status = 'active' and expires_at > ${ctx.clock.now()}) as held,
        (select coalesce(sum(adults + children), 0) from catalog.bookings
         where departure_id is null and not is_cancelled and ${FITS_DEPARTURE}) as unplaced
      from catalog.departures as departure where departure.id = any(${ids}::uuid[])`);
    return new Map(rows.map((row) => [row.id, row]));
  },
  { booked: 0, held: 0, unplaced: 0 },
);

export function placesLeft({ capacity }: Departure, { booked, held, unplaced }: PlacesTaken): number {
  return Math.max(0, capacity - booked - held - unplaced);
}

export function isOnSale({ isPublic, status, startsAt }: Departure, now: Date): boolean {
  return isPublic && status === "open" && now < startsAt;
}
