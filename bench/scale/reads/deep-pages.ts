import { DAY, writeCursor } from "#kernel";
import { ARRIVALS, DAYS_AHEAD } from "../seed/hotel";
import { ORDERS_A_DAY } from "../seed/shop";
import { dateOf, idOf, range, type World } from "../world";
import { idsOf, listedIds, PAGE, type Reads } from "./read";

/** A row between 80% and 95% of the way down the list, and the page after it. */
function deepIn({ rows }: World, variant: number): { last: number; next: number[] } {
  const last = Math.floor(rows * (0.8 + 0.15 * ((variant * 0.618) % 1)));
  return { last, next: range(PAGE).map((step) => last + 1 + step) };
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
  orders(world, variant) {
    const { last, next } = deepIn(world, variant);
    const placedAt = new Date(Date.parse(dateOf(world, 0)) - ((last + 1) * DAY) / ORDERS_A_DAY);
    return {
      path: "/graphql",
      body: {
        query: "query Orders($after: String) { orders(after: $after) { nodes { id status total { amount } } } }",
        variables: { after: writeCursor([placedAt, idOf("order", last)]) },
      },
      digest: ({ data }: { data: { orders: { nodes: { id: string }[] } } }) => idsOf(data.orders.nodes),
      expected: next.map((order) => idOf("order", order)),
    };
  },
};
