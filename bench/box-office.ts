import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { Client } from "undici";
import type { Installation } from "./harness";

export const SEATS = 20_000;
export const SEAT_PRICE = 10_000;
const SEATS_IN_A_ROW = 100;
const BUYERS = 64;

export interface Place {
  readonly sector: string;
  readonly row: string;
  readonly number: number;
}

export function placeOf(index: number): Place {
  return { sector: "Arena", row: `R${Math.floor(index / SEATS_IN_A_ROW)}`, number: (index % SEATS_IN_A_ROW) + 1 };
}

/** Puts a session with all its seats free on sale, and returns its id. */
export async function newSession({ sql, tenantId }: Installation, currency = "BRL"): Promise<string> {
  const id = randomUUID();
  await sql(`
    insert into events.events (id, tenant_id, name, slug, timezone, status, created_at, updated_at)
    values ('${id}', '${tenantId}', 'Arena night', '${id}', 'UTC', 'published', now() - interval '1 year', now());
    insert into events.days (id, tenant_id, event_id, date, status, created_at, updated_at)
    values ('${id}', '${tenantId}', '${id}', current_date + 30, 'active', now(), now());
    insert into events.sessions (id, tenant_id, event_id, day_id, name, starts_at, ends_at, price, currency, capacity, seat_count, status, created_at, updated_at)
    values ('${id}', '${tenantId}', '${id}', '${id}', 'Evening', now() + interval '30 days', now() + interval '30 days 3 hours',
      ${SEAT_PRICE}, '${currency}', ${SEATS}, ${SEATS}, 'published', now(), now());
    insert into events.seats (id, tenant_id, session_id, sector, "row", number, blocked)
    select gen_random_uuid(), '${tenantId}', '${id}', 'Arena', 'R' || n / ${SEATS_IN_A_ROW}, n % ${SEATS_IN_A_ROW} + 1, false
    from generate_series(0, ${SEATS - 1}) as n;
    analyze events.seats`);
  return id;
}

const JOBS = "select from kernel.outbox_jobs limit 1";
const JOBS_OR_INVOICES = "select from kernel.outbox_jobs union all select from commerce.bills_due limit 1";
/** Invoices are issued every 10 seconds. Bringing that forward counts their work in the turn, and not the wait. */
const INVOICE_NOW = `
  select bullmq.promote(queue, id) from bullmq.job where queue = 'schedules' and name = 'issue-invoices' and state = 'delayed'`;

/** Waits until Foyer has run the jobs that a turn left, so that they do not run in another's turn. */
export async function jobsDone({ sql }: Installation): Promise<void> {
  // An older build may not invoice orders.
  const invoices = (await sql(INVOICE_NOW)).length > 0;
  for (let waits = 0; (await sql(invoices ? JOBS_OR_INVOICES : JOBS)).length > 0; waits++) {
    if (waits === 600) throw new Error("Foyer's jobs did not finish");
    await pause(100);
  }
}

/** One guest, on one connection from a loopback address of their own, as limits count by address. */
export class Buyer {
  private readonly client: Client;

  constructor(url: string, index: number) {
    this.client = new Client(url, { localAddress: `127.0.1.${index + 1}` });
  }

  async post<Body>(path: string, body: object, keyed = false): Promise<{ status: number; body: Body }> {
    const headers = { "content-type": "application/json", ...(keyed && { "idempotency-key": randomUUID() }) };
    const reply = await this.client.request({ method: "POST", path, headers, body: JSON.stringify(body) });
    return { status: reply.statusCode, body: (await reply.body.json()) as Body };
  }

  hold(sessionId: string, seat: number): Promise<{ status: number; body: { hold_id: string } }> {
    return this.post(`/v1/sessions/${sessionId}/holds`, { seats: [placeOf(seat)] });
  }

  leave(): Promise<void> {
    return this.client.close();
  }
}

export function expectReply(reply: object, isRight: boolean): void {
  if (!isRight) throw new Error(`A wrong reply: ${JSON.stringify(reply)}`);
}

/**
 * Paid orders a minute. Each buyer shops again and again for that long, and `finish` is timed with the sales.
 * `shop` says whether it bought.
 */
export async function salesRate(
  url: string,
  seconds: number,
  shop: (buyer: Buyer) => Promise<boolean>,
  finish: () => Promise<void>,
): Promise<number> {
  const start = performance.now();
  let [tries, sales] = [0, 0];
  const keepShopping = async (buyer: Buyer): Promise<void> => {
    // A try takes at most one new seat, so a session never runs out.
    while (performance.now() < start + seconds * 1000 && tries++ < SEATS) if (await shop(buyer)) sales++;
  };
  const buyers = Array.from({ length: BUYERS }, (_, index) => new Buyer(url, index));
  // After a wrong reply the others still finish, so that none buys during a later load.
  const ends = await Promise.allSettled(buyers.map((buyer) => keepShopping(buyer).finally(() => buyer.leave())));
  for (const end of ends) if (end.status === "rejected") throw end.reason;
  await finish();
  return Math.round((sales * 60_000) / (performance.now() - start));
}
