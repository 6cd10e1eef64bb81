import { setTimeout as pause } from "node:timers/promises";
import { Buyer, expectReply, jobsDone, SEATS } from "./box-office";
import type { Outcome } from "./figures";
import { rounded } from "./figures";
import type { Bench, Site } from "./harness";
import { exchangeOnce, graphqlPost } from "./load";
import type { Stock } from "./purchases";
import { newSeats, purchase } from "./purchases";

const SIZES = { warmUp: 200, small: 500, large: 5000 };
const QUICK_SIZES = { warmUp: 5, small: 10, large: 100 };
const SEEDING_BUYERS = 32;
/** They never pause, so the call-off has to share the server with them throughout. */
const OTHER_BUYERS = 2;

const CALL_OFF = "mutation ($id: ID!) { callOff(input: { id: $id }) { total } }";
const UNFINISHED = `
  select from commerce.schedule_changes where finished_at is null union all
  select from commerce.refunds where status <> 'succeeded' limit 1`;

/** Buys a seat at a time for as long as `isWanted` says. Returns how many it bought. */
async function sell(site: Site, stock: Stock, buyers: number, isWanted: (sale: number) => boolean): Promise<number> {
  let sales = 0;
  const keepBuying = async (buyer: Buyer): Promise<void> => {
    while (isWanted(sales))
      await purchase(buyer, [stock], sales++, { provider: "MOCK_GATEWAY", cardToken: "tok_visa" });
    await buyer.leave();
  };
  await Promise.all(Array.from({ length: buyers }, (_, index) => keepBuying(new Buyer(site.url, index))));
  return sales;
}

interface Show {
  readonly sessionId: string;
  readonly orders: number;
}

async function soldShow(site: Site, orders: number): Promise<Show> {
  const seats = await newSeats(site);
  await sell(site, seats, SEEDING_BUYERS, (sale) => sale < orders);
  return { sessionId: seats.sessionId, orders };
}

interface Timing {
  readonly seconds: number;
  readonly otherSalesPerMinute: number;
  readonly peakRssMb: number;
}

/** From the mutation until the provider has confirmed the last refund. */
async function timeCallOff(site: Site, { sessionId, orders }: Show): Promise<Timing> {
  let isOver = false;
  const others = sell(site, await newSeats(site), OTHER_BUYERS, (sale) => !isOver && sale < SEATS);
  const start = performance.now();
  const post = graphqlPost(
    { query: CALL_OFF, variables: { id: sessionId } },
    JSON.stringify({ data: { callOff: { total: orders } } }),
  );
  try {
    await exchangeOnce(site.url, { ...post, headers: { ...post.headers, authorization: `Bearer ${site.token}` } });
    for (let waits = 0; (await site.sql(UNFINISHED)).length > 0; waits++) {
      if (waits === 3000) throw new Error("The call-off did not finish");
      await pause(200);
    }
  } finally {
    isOver = true;
  }
  const seconds = (performance.now() - start) / 1000;
  const otherSalesPerMinute = Math.round((60 * (await others)) / seconds);
  const [left] = await site.sql(
    "select count(*)::int as valid from events.tickets where session_id = $1 and status = 'valid'",
    [sessionId],
  );
  expectReply({ left }, left?.valid === 0);
  await jobsDone(site);
  return { seconds: rounded(seconds), otherSalesPerMinute, peakRssMb: site.peakRssMb() };
}

/** Each size is called off by a server that has just started and warmed up, so that its peak memory is its own. */
export async function measureCallOff(bench: Bench): Promise<Outcome> {
  const sizes = bench.options.quick ? QUICK_SIZES : SIZES;
  const installation = await bench.newInstallation("call_off");
  const seeding = await bench.startFoyer(installation);
  const shows: Show[] = [];
  for (const orders of [sizes.warmUp, sizes.small, sizes.warmUp, sizes.large])
    shows.push(await soldShow(seeding, orders));
  await jobsDone(seeding);
  await seeding.stop();
  await installation.sql("analyze");

  const timed = async ([warmUp, show]: readonly Show[]): Promise<Timing> => {
    const site = await bench.startFoyer(installation);
    await timeCallOff(site, warmUp as Show);
    return timeCallOff(site, show as Show).finally(() => site.stop());
  };
  const [small, large] = [await timed(shows.slice(0, 2)), await timed(shows.slice(2))];
  return {
    foyer: {
      callOffAt10xOrders: rounded(large.seconds / small.seconds),
      callOff: { small: { ...small }, large: { ...large } },
    },
  };
}
