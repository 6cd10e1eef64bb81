import { lowest, mapValues, type Outcome, outcomeOf } from "./figures";
import type { Bench } from "./harness";
import { type Exchange, READ_PACE, textAt, throughput } from "./load";
import { dateOf, idOf } from "./scale/world";
import { type Stage, TOUR_TENANTS, TOURS_PER_TENANT } from "./stage";
import { eachBuild, type Rounds } from "./turns";

/** The one part of a reply that differs each time. */
const OWN_META = /"requestId":"[^"]+","timestamp":"[^"]+"/;

/** The hand-written server's answer is the one that both must then give, byte for byte. */
async function exchangeAt(
  { handwritten }: Stage,
  path: string,
  headers = {},
): Promise<Exchange & { expected: string }> {
  const expected = await textAt(handwritten.url + path, { headers });
  if (!(JSON.parse(expected).data.length > 0)) throw new Error(`${path} lists nothing`);
  const [before = "", after] = expected.split(OWN_META);
  const isRight = (body: string): boolean =>
    after === undefined ? body === expected : body.startsWith(before) && body.endsWith(after);
  return { method: "GET", path, headers, expected, isRight };
}

async function eventPages(stage: Stage): Promise<Exchange[]> {
  const pages: Exchange[] = [];
  for (let cursor = ""; pages.length < 100; ) {
    const { expected, ...page } = await exchangeAt(stage, `/v1/events?cursor=${cursor}`);
    pages.push(page);
    cursor = JSON.parse(expected).next_cursor;
  }
  return pages;
}

async function tourPages(stage: Stage): Promise<Exchange[]> {
  const pages: Exchange[] = [];
  for (let tenant = 0; tenant < TOUR_TENANTS; tenant++) {
    for (let page = 1; page <= TOURS_PER_TENANT / 20; page++)
      pages.push(await exchangeAt(stage, `/v1/catalog/items?page=${page}`, { "x-tenant-id": idOf("tenant", tenant) }));
  }
  return pages;
}

async function stays(stage: Stage): Promise<Exchange[]> {
  const searches: Exchange[] = [];
  const headers = { authorization: `Bearer ${stage.token}` };
  for (let arrival = 1; arrival <= 80; arrival++) {
    const [from, to] = [arrival, arrival + 1 + (arrival % 3)].map((days) => dateOf(stage.world, days));
    searches.push(await exchangeAt(stage, `/api/v1/availability?check_in=${from}&check_out=${to}&adults=2`, headers));
  }
  return searches;
}

/** More than usual, as these ratios are near their target and their turns are short. */
const ROUNDS = 7;
const REST_READS = { events: eventPages, tours: tourPages, availability: stays };

export async function measureRest(bench: Bench, stage: Stage): Promise<Outcome> {
  const routes: Record<string, Rounds> = {};
  for (const [route, exchangesOn] of Object.entries(REST_READS)) {
    const exchanges = await exchangesOn(stage);
    const contenders = {
      ...eachBuild(stage.sites, ({ url }) => throughput(url, exchanges)),
      handwritten: throughput(stage.handwritten.url, exchanges),
    };
    const pace = { ...READ_PACE, rounds: ROUNDS };
    routes[route] = await bench.inTurns(`REST ${route}, in requests a second`, contenders, pace);
  }
  return outcomeOf(
    stage.sites,
    ({ name }) => ({
      restVsHandwritten: lowest(Object.values(routes).map((rounds) => rounds.ratio(name, "handwritten"))),
      restPerSecond: mapValues(routes, (rounds) => rounds.medians(name, "handwritten")),
    }),
    () => ({ restPerSecond: mapValues(routes, (rounds) => rounds.vsOther()) }),
  );
}
