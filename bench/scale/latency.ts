import { deepStrictEqual } from "node:assert";
import { request } from "undici";
import type { Question, Read } from "./reads/read";
import type { World } from "./world";

/** Sets of arguments. Slow reads get fewer, to keep the whole run short. */
const VARIANTS = { fewest: 40, most: 100, withinMilliseconds: 1500 };
/** A read of a few milliseconds is cheap to repeat, and one pause of the machine moves its p95 the most. */
const TURNS = { fewest: 3, most: 9, withinMilliseconds: 3000 };

/** A running Foyer and the data under it. */
export interface Site {
  readonly url: string;
  readonly token: string;
  readonly world: World;
}

export type Growth = Record<"smallMs" | "largeMs" | "ratio", number>;

/** Throws if the reply is wrong, because an error or an empty list is fast too. */
async function timeOne(site: Site, { path, body, token = site.token, digest, expected }: Question): Promise<number> {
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

function quantile(values: readonly number[], share: number): number {
  return Number(values.toSorted((first, second) => first - second)[Math.ceil(values.length * share) - 1]);
}

export function rounded(value: number): number {
  return Number(value.toFixed(2));
}

/** Asks each pair once, to warm both servers, and returns those that were asked. */
async function warmedPairs(read: Read, small: Site, large: Site): Promise<(readonly [Question, Question])[]> {
  const pairs: (readonly [Question, Question])[] = [];
  const deadline = performance.now() + VARIANTS.withinMilliseconds;
  while (pairs.length < VARIANTS.fewest || (pairs.length < VARIANTS.most && performance.now() < deadline)) {
    const pair = [read(small.world, pairs.length), read(large.world, pairs.length)] as const;
    await timeOne(small, pair[0]);
    await timeOne(large, pair[1]);
    pairs.push(pair);
  }
  return pairs;
}

/** The sizes alternate request by request, so that a busy moment hits both alike. */
export async function measureGrowth(read: Read, small: Site, large: Site): Promise<Growth> {
  const pairs = await warmedPairs(read, small, large);
  const turns: (readonly [number, number])[] = [];
  const deadline = performance.now() + TURNS.withinMilliseconds;
  while (turns.length < TURNS.fewest || (turns.length < TURNS.most && performance.now() < deadline)) {
    const [ofSmall, ofLarge]: [number[], number[]] = [[], []];
    for (const [forSmall, forLarge] of pairs) {
      ofSmall.push(await timeOne(small, forSmall));
      ofLarge.push(await timeOne(large, forLarge));
    }
    turns.push([quantile(ofSmall, 0.95), quantile(ofLarge, 0.95)]);
  }
  const median = (size: 0 | 1): number =>
    quantile(
      turns.map((p95s) => p95s[size]),
      0.5,
    );
  return { smallMs: rounded(median(0)), largeMs: rounded(median(1)), ratio: rounded(median(1) / median(0)) };
}
