import { breadthOf, eachOf, idSql, nowSql, pickSql, type World, wordSql } from "../world";

export const KINDS: readonly string[] = [
  "Jazz Yoga Comedy Pottery Salsa Chess Coffee Poetry Football Cinema",
  "Karaoke Cycling Painting Startup Ramen Gamelan Surfing Trivia Theatre",
].flatMap((kinds) => kinds.split(" "));

/** The cities that both databases have. */
export const CITIES = 50;
/** Each city has an event every 8 hours, and this many of them are still to come. */
export const UPCOMING = 300;

export interface Place {
  readonly latitude: number;
  readonly longitude: number;
}

export function centreOf(city: number): Place {
  return { latitude: ((city * 47) % 110) - 50, longitude: ((city * 139) % 359) - 179 };
}

/** Within about 15 km of the centre. `slot` counts back from the city's last event. */
export function venueOf(city: number, slot: number): Place {
  const { latitude, longitude } = centreOf(city);
  return {
    latitude: latitude + (((slot * 389) % 997) - 498) / 4000,
    longitude: longitude + (((slot * 613) % 991) - 495) / 4000,
  };
}

export function eventIndex(city: number, slot: number): number {
  return slot * 125 + city;
}

/** Seated events take their words from this index on, beyond those of community events. */
export const SEATED_WORDS = 500_000;

export function seatedEventsOf({ rows }: World): number {
  return rows / 5;
}

export function eventsSql(world: World): string {
  const [cities, now, tenant] = [CITIES * breadthOf(world), nowSql(world), `'${world.tenantId}'`];
  const calendar = `(
    select city, slot, slot * 125 + city as index, ${now} + (${UPCOMING} - slot) * interval '8 hours' - interval '4 hours' as starts_at
    from (select n % ${cities} as city, n / ${cities} as slot from ${eachOf(world.rows)}) as slots) as calendar`;
  const [event, tier] = [idSql("event", "index"), idSql("tier", "index")];
  return `
    insert into events.events (id, tenant_id, kind, name, slug, description, timezone, status, host_id, created_at, updated_at)
    select ${event}, ${tenant}, 'general_admission', ${pickSql(KINDS, "slot + city")} || ' at ' || initcap(${wordSql("index")}),
      'community-' || index, 'All are welcome. Doors open half an hour before.', 'UTC', 'published', ${idSql("user", "index % 2000")},
      starts_at - interval '100 days', starts_at - interval '100 days'
    from ${calendar};

    insert into events.events (id, tenant_id, name, slug, timezone, status, created_at, updated_at)
    select ${idSql("seated", "n")}, ${tenant}, ${pickSql(KINDS, "n")} || ' with ' || initcap(${wordSql(`n + ${SEATED_WORDS}`)}),
      'seated-' || n, 'UTC', 'published', ${now} - n * interval '20 minutes', ${now} - n * interval '20 minutes'
    from ${eachOf(seatedEventsOf(world))};

    insert into events.general_admissions
      (id, tenant_id, category, starts_at, ends_at, venue_name, address, latitude, longitude, capacity, photo_urls, tags)
    select ${event}, ${tenant}, ${pickSql(KINDS, "slot + city")}, starts_at, starts_at + interval '3 hours', 'The Hall', slot || ' Market Street',
      city * 47 % 110 - 50 + (slot * 389 % 997 - 498) / 4000.0, city * 139 % 359 - 179 + (slot * 613 % 991 - 495) / 4000.0,
      12, '[]', '[]'
    from ${calendar};

    insert into events.ticket_types (id, tenant_id, event_id, position, name, price, currency, max_per_order)
    select ${tier}, ${tenant}, ${event}, 0, 'Regular', 50000, 'IDR', 10 from ${calendar};

    insert into events.place_stripes (tenant_id, event_id, pool_id, stripe, size, taken)
    select ${tenant}, ${event}, pool_id, 0, 12, 0 from ${calendar}, unnest(array[${event}, ${tier}]) as pool_id;`;
}
