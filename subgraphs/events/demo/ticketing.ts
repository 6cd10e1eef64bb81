import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import type { Seeder, Stage } from "#kernel";
import { graphql } from "../../../schema/operation";

export const CreateEvent = graphql(`mutation ($input: CreateEventInput!) { createEvent(input: $input) { id } }`);
const CreateDay = graphql(
  `mutation ($eventId: ID!, $date: Date!) { createEventDay(eventId: $eventId, input: { date: $date }) { id } }`,
);
const CreateSession = graphql(
  `mutation ($dayId: ID!, $input: CreateSessionInput!) { createSession(dayId: $dayId, input: $input) { id } }`,
);
const AddSeats = graphql(
  `mutation ($sessionId: ID!, $seats: [NewSeatInput!]!) { addSeats(sessionId: $sessionId, seats: $seats) { id } }`,
);
const CreateSeatPlan = graphql(`mutation ($input: CreateSeatPlanInput!) { createSeatPlan(input: $input) { id } }`);
const Hold = graphql(
  `mutation ($sessionId: ID!, $seats: [SeatPlaceInput!]!) { placeHold(sessionId: $sessionId, seats: $seats) { id } }`,
);
const Order = graphql(
  `mutation ($input: PlaceOrderInput!, $key: String!) { placeOrder(input: $input, idempotencyKey: $key) { order { id } } }`,
);
const Refund = graphql(`
  mutation ($orderId: ID!, $key: String!) { refundOrder(input: { orderId: $orderId, reason: BUYER_REQUEST }, idempotencyKey: $key) { orderStatus } }`);

export interface Show {
  readonly name: string;
  readonly description: string;
  readonly timezone: string;
  readonly currency: string;
  readonly price: number;
  readonly daysAhead: readonly number[];
  readonly status: "DRAFT" | "PUBLISHED";
}

export const SAO_PAULO = { timezone: "America/Sao_Paulo", currency: "BRL", status: "PUBLISHED" } as const;
export const JAKARTA = { timezone: "Asia/Jakarta", currency: "IDR", status: "PUBLISHED" } as const;

const MAIN_SHOWS: readonly Show[] = [
  {
    ...JAKARTA,
    name: "Wayang by Night",
    description: "Shadow theatre. Dates to be confirmed.",
    price: 150_000,
    daysAhead: [90],
    status: "DRAFT",
  },
  {
    ...JAKARTA,
    name: "Gamelan Under the Stars",
    description: "A Javanese orchestra in the open air.",
    price: 250_000,
    daysAhead: [21, 60],
  },
  {
    ...SAO_PAULO,
    name: "Bossa Nova Nights",
    description: "A quartet plays the songs of Rio's golden age.",
    price: 5000,
    daysAhead: [30, 31, 120],
  },
];

const OTHER_SHOWS: readonly Show[] = [
  {
    ...SAO_PAULO,
    name: "O Farol",
    description: "Uma comédia em dois atos sobre um faroleiro que tem medo do escuro.",
    price: 8000,
    daysAhead: [14, 45],
  },
];

const BUYERS = [
  { name: "Rafael Costa", email: "rafael@example.com" },
  { name: "Sari Wulandari", email: "sari@example.com" },
  { name: "Helena Duarte", email: "helena@example.com" },
];

function seatMap(price: number): { sector: string; row: string; number: number; price?: number }[] {
  const block = (sector: string, rows: string, length: number, own?: number): ReturnType<typeof seatMap> =>
    [...rows].flatMap((row) => Array.from({ length }, (_, index) => ({ sector, row, number: index + 1, price: own })));
  return [...block("Stalls", "ABCDEFGH", 12), ...block("Upper circle", "JK", 12, (price * 3) / 5)];
}

export async function seedSession(stage: Stage, eventId: string, show: Show, daysAhead: number): Promise<string> {
  const start = DateTime.fromJSDate(stage.now, { zone: show.timezone })
    .plus({ days: daysAhead })
    .set({ hour: 20 })
    .startOf("hour");
  const seats = seatMap(show.price);
  const { createEventDay } = await stage.run(CreateDay, { eventId, date: String(start.toISODate()) });
  const { createSession } = await stage.run(CreateSession, {
    dayId: createEventDay.id,
    input: {
      name: "Evening",
      startsAt: String(start.toISO()),
      endsAt: String(start.plus({ hours: 2 }).toISO()),
      price: show.price,
      currency: show.currency,
      capacity: seats.length,
      status: show.status,
    },
  });
  await stage.run(AddSeats, { sessionId: createSession.id, seats });
  return createSession.id;
}

/** Three pairs of seats in row F are sold, and the last pair is refunded. */
async function seedSales(stage: Stage, sessionId: string): Promise<void> {
  for (const [index, buyer] of BUYERS.entries()) {
    const seats = [1, 2].map((offset) => ({ sector: "Stalls", row: "F", number: 3 * index + offset }));
    const { placeHold } = await stage.run(Hold, { sessionId, seats });
    const { placeOrder } = await stage.run(Order, { input: { holdId: placeHold.id, buyer }, key: randomUUID() });
    await stage.pay(placeOrder.order.id);
    if (index === BUYERS.length - 1) await stage.run(Refund, { orderId: placeOrder.order.id, key: randomUUID() });
  }
}

async function seedShow(stage: Stage, show: Show): Promise<void> {
  const { name, description, timezone, status } = show;
  const { createEvent } = await stage.run(CreateEvent, { input: { name, description, timezone, status } });
  for (const [index, daysAhead] of show.daysAhead.entries()) {
    const sessionId = await seedSession(stage, createEvent.id, show, daysAhead);
    if (index === 0 && status === "PUBLISHED") await seedSales(stage, sessionId);
  }
}

async function seedSeatPlan(stage: Stage): Promise<void> {
  const blocks = [..."ABCDEF"].map((row) => ({ sector: "Studio", row, from: 1, to: 10 }));
  await stage.run(CreateSeatPlan, { input: { name: "Studio", blocks } });
}

export const ticketingDemo: Seeder = {
  name: "ticketing",
  async seed(main, other) {
    for (const show of OTHER_SHOWS) await seedShow(other, show);
    for (const show of MAIN_SHOWS) await seedShow(main, show);
    for (const stage of [other, main]) await seedSeatPlan(stage);
  },
};
