// Purchases through GraphQL's `checkout` and `payOrder`, which sell every kind of stock.
import { randomUUID } from "node:crypto";
import { type Buyer, expectReply, jobsDone, newSession, placeOf, SEAT_PRICE, SEATS, salesRate } from "./box-office";
import type { Site } from "./harness";
import type { Turn } from "./turns";

const TOUR_PRICE = 450_000;

const CHECKOUT = `mutation Checkout($input: CheckoutInput!, $key: String!) {
  checkout(input: $input, idempotencyKey: $key) { order { id subtotal { amount } } }
}`;
const PAY = `mutation Pay($input: PayOrderInput!, $key: String!) {
  payOrder(input: $input, idempotencyKey: $key) { orderStatus }
}`;

interface Replies {
  readonly data?: {
    readonly checkout?: { order: { id: string; subtotal: { amount: number } } };
    readonly payOrder?: { orderStatus: string };
  };
}

/** Something on sale. */
export interface Stock {
  readonly price: number;
  /** Where each sale of it must leave one row with the order's id. */
  readonly table: string;
  /** The checkout line of a turn's sale with this index. */
  line(sale: number): object;
}

export interface Card {
  readonly provider: string;
  readonly cardToken: string;
}

export async function newSeats(site: Site): Promise<Stock & { readonly sessionId: string }> {
  const sessionId = await newSession(site, "IDR");
  return {
    sessionId,
    price: SEAT_PRICE,
    table: "events.tickets",
    line: (sale) => ({ seat: { sessionId, seats: [placeOf(sale)] } }),
  };
}

/** A published tour with that many departures, which sales take in turn. None runs out. */
export async function newDepartures({ sql, tenantId }: Site, count: number): Promise<Stock> {
  const id = randomUUID();
  const variant = { id, tenantId, itemId: id, position: 1, name: "Shared", isActive: true, durationDays: 1 };
  const variants = JSON.stringify([{ ...variant, currency: "IDR", adultPrice: TOUR_PRICE, childPrice: null }]);
  const columns = "id, tenant_id, slug, name, description, is_active, is_featured, media, revision";
  const values = `'${id}', '${tenantId}', '${id}', 'Sunrise trek', 'Up the volcano.', true, false, '[]', 1`;
  await sql(`
    insert into catalog.items (${columns}, created_at, updated_at) values (${values}, now(), now());
    insert into catalog.published_items (${columns}, variants, published_at) values (${values}, '${variants}', now());
    insert into catalog.variants (id, tenant_id, item_id, position, name, is_active, duration_days, currency, adult_price)
    values ('${id}', '${tenantId}', '${id}', 1, 'Shared', true, 1, 'IDR', ${TOUR_PRICE})`);
  const departures = await sql<{ id: string }>(`
    insert into catalog.departures (id, tenant_id, item_id, variant_id, date, time, starts_at, capacity, status)
    select gen_random_uuid(), '${tenantId}', '${id}', '${id}', current_date + n, '09:00',
      (current_date + n + time '09:00') at time zone 'UTC', ${SEATS}, 'open'
    from generate_series(30, ${29 + count}) as n returning id`);
  const line = (sale: number): object => ({ tour: { departureId: departures[sale % count]?.id, adults: 1 } });
  return { price: TOUR_PRICE, table: "catalog.bookings", line };
}

export async function purchase(buyer: Buyer, basket: readonly Stock[], sale: number, card: Card): Promise<string> {
  const send = async (query: string, input: object): Promise<Replies> =>
    (await buyer.post<Replies>("/graphql", { query, variables: { input, key: randomUUID() } })).body;
  const lines = basket.map(({ line }) => line(sale));
  const placed = await send(CHECKOUT, { lines, buyer: { name: "Ana Lima", email: `${randomUUID()}@example.com` } });
  const order = placed.data?.checkout?.order;
  expectReply(placed, order?.subtotal.amount === basket.reduce((sum, { price }) => sum + price, 0));
  const paid = await send(PAY, { orderId: order?.id, method: "CREDIT_CARD", ...card });
  expectReply(paid, paid.data?.payOrder?.orderStatus === "PAID");
  return String(order?.id);
}

async function expectOneRowEach({ sql }: Site, table: string, orderIds: readonly string[]): Promise<void> {
  const [stored] = await sql<Record<"rows" | "orders", number>>(
    `select count(*)::int as rows, count(distinct order_id)::int as orders from ${table} where order_id = any($1)`,
    [orderIds],
  );
  if (stored?.rows !== orderIds.length || stored.orders !== orderIds.length)
    throw new Error(`${orderIds.length} sales left ${stored?.rows} rows in ${table}, for ${stored?.orders} orders`);
}

/** Paid orders a minute, each for one of everything in a basket that is stocked afresh for each turn. */
export function purchases(site: Site, newBasket: () => Promise<Stock[]>, card: Card): Turn {
  return async (seconds) => {
    const basket = await newBasket();
    const orderIds: string[] = [];
    let sales = 0;
    const shop = async (buyer: Buyer): Promise<boolean> => {
      orderIds.push(await purchase(buyer, basket, sales++, card));
      return true;
    };
    const rate = await salesRate(site.url, seconds, shop, () => jobsDone(site));
    for (const table of ["commerce.payments", ...basket.map((stock) => stock.table)])
      await expectOneRowEach(site, table, orderIds);
    return rate;
  };
}
