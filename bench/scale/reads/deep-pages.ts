import { DAY, writeCursor } from "#kernel";
import { ARRIVALS, DAYS_AHEAD } from "../seed/hotel";
import { CHAIRS, startOfRound } from "../seed/salon";
import { ORDERS_A_DAY } from "../seed/shop";
import { dateOf, idOf, range, type World } from "../world";
import { idsOf, listedIds, PAGE, type Question, type Read, type Reads } from "./read";

/** A row between 80% and 95% of the way down the list, and the page after it. */
function deepIn({ rows }: World, variant: number): { last: number; next: number[] } {
  const last = Math.floor(rows * (0.8 + 0.15 * ((variant * 0.618) % 1)));
  return { last, next: range(PAGE).map((step) => last + 1 + step) };
}

const LAST_ID = "ffffffff-ffff-ffff-ffff-ffffffffffff";

function pageAfter(list: string, fields: string, place: readonly unknown[], expected: readonly string[]): Question {
  return {
    path: "/graphql",
    body: {
      query: `query Deep($after: String) { list: ${list}(after: $after) { nodes { id ${fields} } } }`,
      variables: { after: writeCursor(place) },
    },
    digest: ({ data }: { data: { list: { nodes: { id: string }[] } } }) => idsOf(data.list.nodes),
    expected,
  };
}

function newestFirst(list: string, kind: string, fields: string): Read {
  return (world, variant) => {
    const { last, next } = deepIn(world, variant);
    const placedAt = new Date(Date.parse(dateOf(world, 0)) - ((last + 1) * DAY) / ORDERS_A_DAY);
    return pageAfter(
      list,
      fields,
      [placedAt, idOf(kind, last)],
      next.map((index) => idOf(kind, index)),
    );
  };
}

export const deepPages: Reads = {
  reservationsByArrival(world, variant) {
    const { last, next } = deepIn(world, variant);
    const cursor = writeCursor([dateOf(world, DAYS_AHEAD - Math.floor(last / ARRIVALS)), world.rows - last]);
    return {
      path: `/api/v1/reservations?sort=-check_in&limit=${PAGE}&cursor=${cursor}`,
      digest: listedIds,
      expected: next.map((stay) => world.rows - stay),
    };
  },
  orders: newestFirst("orders", "order", "status total { amount }"),
  tourBookings: newestFirst("tourBookings", "trip", "status"),
  appointments(world, variant) {
    const round = Math.floor((world.rows - deepIn(world, variant).last) / CHAIRS);
    const next = range(CHAIRS).map((chair) => idOf("visit", (round - 1) * CHAIRS + chair));
    return pageAfter("appointments", "status startsAt", [startOfRound(world, round), LAST_ID], next.sort());
  },
};
