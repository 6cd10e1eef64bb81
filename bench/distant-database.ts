import { join } from "node:path";
import { Client } from "pg";
import { sellSeats } from "./checkout";
import { median, type Outcome, outcomeOf, rounded } from "./figures";
import type { Bench, Installation } from "./harness";
import { joinExchanges } from "./joined-events";
import { READ_PACE, textAt, throughput } from "./load";
import { EVENTS, startHandwritten } from "./stage";
import { eachBuild, type Pace } from "./turns";

const SALES_PACE: Pace = { warmUpSeconds: 6, seconds: 3, rounds: 3 };
const PROBES = 200;

async function roundTripMs(url: string): Promise<number> {
  const client = new Client(url);
  await client.connect();
  const times: number[] = [];
  try {
    while (times.length < PROBES) {
      const start = performance.now();
      await client.query("select 1");
      times.push(performance.now() - start);
    }
  } finally {
    await client.end();
  }
  return median(times);
}

/** The join and the sale again, with a millisecond between every server and PostgreSQL, as on a cloud network. */
export async function measureDistantDatabase(bench: Bench): Promise<Outcome> {
  const installations = await bench.seeded("distant", async ({ sql }) => {
    for (const statements of [EVENTS, "vacuum analyze"]) await sql(statements);
  });
  const twin = await bench.copyOf(installations[0], "distant_twin");
  const direct = twin.env.DATABASE_URL;
  const proxy = await bench.start("delay-proxy", [join(__dirname, "delay-proxy.js"), new URL(direct).port], {});
  const proxyStatus = async (): Promise<Record<"port" | "meanHeldMs", number>> => JSON.parse(await textAt(proxy.url));
  const { port } = await proxyStatus();
  const delayed = ({ env }: Installation): Record<"DATABASE_URL", string> => ({
    DATABASE_URL: Object.assign(new URL(env.DATABASE_URL), { port }).href,
  });
  const addedWhenIdle = rounded((await roundTripMs(delayed(twin).DATABASE_URL)) - (await roundTripMs(direct)), 2);

  const sites = await Promise.all(installations.map((each) => bench.startFoyer(each, delayed(each))));
  const handwritten = { ...twin, ...(await startHandwritten(bench, twin, delayed(twin))) };
  const { graphql, plain } = await joinExchanges(handwritten.url);
  const readers = {
    ...eachBuild(sites, ({ url }) => throughput(url, graphql)),
    handwritten: throughput(handwritten.url, plain),
  };
  const joins = await bench.inTurns("Joins with a distant database, in requests a second", readers, READ_PACE);
  const sales = await sellSeats(bench, "Sales with a distant database", sites, handwritten, SALES_PACE);
  const heldUnderLoad = rounded((await proxyStatus()).meanHeldMs, 2);
  for (const { name } of sites) if (sales.oversold(name) > 0) throw new Error(`Seats were oversold in ${name}'s turns`);
  return outcomeOf(
    sites,
    ({ name }) => ({
      distantJoinVsHandwritten: joins.ratio(name, "handwritten"),
      distantCheckoutVsHandwritten: sales.rounds.ratio(name, "handwritten"),
      distantJoinsPerSecond: joins.medians(name, "handwritten"),
      distantPaidOrdersPerMinute: sales.rounds.medians(name, "handwritten"),
      databaseDelayMs: { addedWhenIdle, heldUnderLoad },
    }),
    () => ({ distantJoinsPerSecond: joins.vsOther(), distantPaidOrdersPerMinute: sales.rounds.vsOther() }),
  );
}
