import { deepStrictEqual } from "node:assert";
import { request } from "undici";
import { median, quantile, type Ranged, ratioOf, rounded } from "../figures";
import type { Site } from "../harness";
import type { Question, Read } from "./reads/read";
import type { World } from "./world";

interface Repeats {
  readonly fewest: number;
  readonly most: number;
  readonly withinMilliseconds: number;
}

/** Sets of arguments. Slow reads get fewer, to keep the whole run short. */
const VARIANTS: Repeats = { fewest: 40, most: 100, withinMilliseconds: 1000 };
/** A read of a few milliseconds is cheap to repeat, and one pause of the machine moves its p95 the most. */
const TURNS: Repeats = { fewest: 3, most: 9, withinMilliseconds: 3000 };
const TWICE: Repeats = { fewest: 2, most: 2, withinMilliseconds: 0 };

/** `brief` is for reads so slow that they would take up the run, and `quick` only shows that a read works. */
const EFFORTS = {
  full: { variants: VARIANTS, turns: TURNS },
  brief: { variants: { ...VARIANTS, fewest: 20 }, turns: TURNS },
  quick: { variants: TWICE, turns: TWICE },
};
export type Effort = keyof typeof EFFORTS;

/** A running Foyer and the data under it. */
export type SeededSite = Site & { readonly world: World };

/** Throws if the reply is wrong, because an error or an empty list is fast too. */
async function timeOne(
  site: SeededSite,
  { path, body, token = site.token, digest, expected }: Question,
): Promise<number> {
  const started = performance.now();
  const reply = await request(site.url + path, {
    method: body ? "POST" : "GET",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    body: body && JSON.stringify(body),
  });
  const text = await reply.body.text();
  const milliseconds = performance.now() - started;
  try {
    deepStrictEqual(digest(JSON.parse(text) as never), expected);
  } catch (cause) {
    throw new Error(`${path} at ${site.world.rows} rows gave a wrong reply: ${text.slice(0, 300)}`, { cause });
  }
  return milliseconds;
}

async function repeat(
  { fewest, most, withinMilliseconds }: Repeats,
  work: (count: number) => Promise<void>,
): Promise<void> {
  const deadline = performance.now() + withinMilliseconds;
  for (let count = 0; count < fewest || (count < most && performance.now() < deadline); count++) await work(count);
}

/** Each site's p95 in each turn. The sites alternate request by request, so that a busy moment hits all alike. */
export async function p95sOf(
  read: Read,
  sites: readonly SeededSite[],
  effort: Effort,
): Promise<Map<SeededSite, number[]>> {
  const asked: (readonly [SeededSite, Question])[] = [];
  // Asking each question once warms the servers.
  await repeat(EFFORTS[effort].variants, async (variant) => {
    for (const site of sites) {
      const question = read(site.world, variant);
      await timeOne(site, question);
      asked.push([site, question]);
    }
  });
  const p95s = new Map(sites.map((site) => [site, [] as number[]]));
  await repeat(EFFORTS[effort].turns, async () => {
    const times = new Map(sites.map((site) => [site, [] as number[]]));
    for (const [site, question] of asked) times.get(site)?.push(await timeOne(site, question));
    for (const [site, milliseconds] of times) p95s.get(site)?.push(quantile(milliseconds, 0.95));
  });
  return p95s;
}

export type Growth = { smallMs: number; largeMs: number; ratio: Ranged };

export function growthBetween(small: readonly number[], large: readonly number[]): Growth {
  return { smallMs: rounded(median(small), 2), largeMs: rounded(median(large), 2), ratio: ratioOf(large, small) };
}
