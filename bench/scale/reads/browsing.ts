import { authorsOf, circleOf, NEWCOMER, READERS, tokenOf } from "../seed/community";
import { CITIES, centreOf, eventIndex, type Place, UPCOMING, venueOf } from "../seed/events";
import { DAYS_AHEAD, RATE_WITH_LEVIES, ROOM_TYPES, ROOMS_PER_TYPE, SOLD_PER_TYPE } from "../seed/hotel";
import { BOOKED_DAYS_AHEAD, CHAIRS, OPEN_HOURS, SERVICE_ID, VISITS_A_DAY } from "../seed/salon";
import { dateOf, idOf, range } from "../world";
import { idsOf, PAGE, type Question, type Reads } from "./read";

interface Feed {
  total: number;
  data: { id: string; stats: { likes_count: number; comments_count: number } }[];
}

function feedPage(user: number, variant: number, posts: readonly number[], total: number): Question {
  const page = Math.floor(variant / READERS) % 2;
  return {
    path: `/api/v1/feed?page=${page + 1}`,
    token: tokenOf(user),
    digest: (feed: Feed) => [
      feed.total,
      feed.data.map(({ id, stats }) => [id, stats.likes_count, stats.comments_count]),
    ],
    expected: [
      total,
      posts.slice(page * PAGE, (page + 1) * PAGE).map((post) => [idOf("post", post), post % 3, post % 3]),
    ],
  };
}

function kilometresBetween(from: Place, to: Place): number {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const across = Math.cos(radians(from.latitude)) * Math.cos(radians(to.latitude));
  const arc = haversine(to.latitude - from.latitude) + across * haversine(to.longitude - from.longitude);
  return 2 * 6371.0088 * Math.asin(Math.sqrt(arc));
}

export const feed: Reads = {
  following(world, variant) {
    const circle = circleOf(variant % READERS, world).sort((first, second) => first - second);
    return feedPage(variant % READERS, variant, circle, (circle.length * world.rows) / authorsOf(world));
  },
  newcomer: (world, variant) => feedPage(NEWCOMER + (variant % READERS), variant, range(2 * PAGE), world.rows),
};

export const events: Reads = {
  nearby(_world, variant) {
    const city = variant % CITIES;
    const { latitude, longitude } = centreOf(city);
    const here = { latitude: latitude + variant / 3001, longitude: longitude - variant / 2003 };
    const near = range(UPCOMING)
      .map((slot) => ({ id: idOf("event", eventIndex(city, slot)), km: kilometresBetween(here, venueOf(city, slot)) }))
      .filter(({ km }) => km <= 10)
      .sort((first, second) => first.km - second.km);
    return {
      path: `/api/v1/events/nearby?lat=${here.latitude}&lng=${here.longitude}`,
      digest: ({ total, data }: { total: number; data: { id: string }[] }) => [total, idsOf(data)],
      expected: [near.length, idsOf(near.slice(0, PAGE))],
    };
  },
};

export const availability: Reads = {
  appointments(world, variant) {
    const day = dateOf(world, 1 + (variant % BOOKED_DAYS_AHEAD));
    return {
      path: `/api/v1/availability?service_id=${SERVICE_ID}&start_date=${day}&end_date=${day}`,
      digest: ({ data: { slots } }: { data: { slots: { is_available: boolean }[] } }) => [
        slots.length,
        slots.filter((slot) => !slot.is_available).length,
      ],
      expected: [CHAIRS * OPEN_HOURS, VISITS_A_DAY],
    };
  },
  hotel(world, variant) {
    const [arrival, nights] = [1 + ((variant * 7) % (DAYS_AHEAD - 10)), 1 + (variant % 3)];
    return {
      path: `/api/v1/availability?check_in=${dateOf(world, arrival)}&check_out=${dateOf(world, arrival + nights)}&adults=2`,
      digest: ({ data }: { data: { available: number; rates: { total: number }[] }[] }) =>
        data.map(({ available, rates }) => [available, ...rates.map(({ total }) => total)]),
      expected: range(ROOM_TYPES).map(() => [
        ROOMS_PER_TYPE - SOLD_PER_TYPE,
        nights * RATE_WITH_LEVIES,
        nights * RATE_WITH_LEVIES,
      ]),
    };
  },
};
