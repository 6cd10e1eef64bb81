import { randomUUID } from "node:crypto";
import { DAY, later, MINUTE, type Seeder, type Stage } from "#kernel";
import { graphql } from "../../../schema/operation";
import { CreateEvent, JAKARTA, SAO_PAULO, type Show, seedSession } from "./ticketing";

const Archive = graphql(`mutation ($id: ID!) { updateEvent(id: $id, input: { status: ARCHIVED }) { id } }`);

const Times = graphql(`query ($id: ID!) { managedSession(id: $id) { startsAt endsAt } }`);
const Move = graphql(
  `mutation ($id: ID!, $input: UpdateSessionInput!) { updateSession(id: $id, input: $input) { id } }`,
);
const LastOrder = graphql(`query { orders(first: 1) { nodes { lines { id } } } }`);
const Change = graphql(
  `mutation ($input: ChangeOrderInput!, $key: String!) { changeOrder(input: $input, idempotencyKey: $key) { id } }`,
);

const DAYS = 13;
const BUYER = { name: "Nadia Rahman", email: "nadia@example.com" };

interface PastShow extends Omit<Show, "daysAhead"> {
  /** For each day up to yesterday, the number of seats in each of its orders. */
  readonly orders: readonly (readonly number[])[];
}

const PAST_SHOWS: readonly PastShow[] = [
  {
    ...JAKARTA,
    name: "Kecak at Dusk",
    description: "A chorus of seventy, by firelight.",
    price: 200_000,
    orders: [[3], [5], [4], [6], [3, 4], [5, 4], [5], [6], [8], [7], [4, 6], [7, 5], [9]],
  },
  {
    ...SAO_PAULO,
    name: "Choro on the Square",
    description: "Flute, cavaquinho and guitars.",
    price: 4000,
    orders: [[], [4], [], [6], [3], [8], [], [5], [7], [], [10], [8], [7]],
  },
];

async function startLater(stage: Stage, id: string): Promise<void> {
  const { startsAt, endsAt } = (await stage.run(Times, { id })).managedSession;
  const moved = (instant: string): string => later(new Date(instant), 15 * MINUTE).toISOString();
  await stage.run(Move, { id, input: { startsAt: moved(startsAt), endsAt: moved(endsAt) } });
}

async function reseatLastBuyer(stage: Stage, sessionId: string): Promise<void> {
  const lineId = String((await stage.run(LastOrder, {})).orders.nodes[0]?.lines[0]?.id);
  await stage.run(Change, {
    input: { swap: [{ lineId, to: { seat: { sessionId, quantity: 1 } } }] },
    key: randomUUID(),
  });
}

async function seedPastShow(today: Stage, { orders, ...show }: PastShow): Promise<void> {
  const onDay = (day: number): Stage => today.at(later(today.now, (day - DAYS) * DAY));
  const { name, description, timezone, status } = show;
  const { createEvent } = await onDay(0).run(CreateEvent, { input: { name, description, timezone, status } });
  const sessionId = await seedSession(onDay(0), createEvent.id, { ...show, daysAhead: [] }, DAYS);
  await startLater(onDay(0), sessionId);
  for (const [day, quantities] of orders.entries()) {
    for (const quantity of quantities)
      await onDay(day).buy({ lines: [{ seat: { sessionId, quantity } }], buyer: BUYER });
  }
  if (show.name === PAST_SHOWS[0]?.name) await reseatLastBuyer(onDay(DAYS - 1), sessionId);
  await today.run(Archive, { id: createEvent.id });
}

/** Two weeks of orders for shows that are no longer on sale, so that sales reports have a past. */
export const pastSalesDemo: Seeder = {
  name: "past-sales",
  makesHistory: true,
  async seed(main) {
    for (const show of PAST_SHOWS) await seedPastShow(main, show);
  },
};
