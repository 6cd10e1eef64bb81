// Every seeded value follows from its row's index, in SQL and here alike, so each right answer is known beforehand.
// Index 0 is the newest row: the large database is the small one with more behind it and around it.
import { createHash } from "node:crypto";
import { DAY } from "#kernel";

export const SMALL = 50_000;
export const LARGE = 500_000;

/** One database's data. */
export interface World {
  readonly rows: number;
  readonly tenantId: string;
  /** The moment of seeding, in milliseconds. */
  readonly now: number;
}

/** The community grows both ways: 2.5 times the authors and cities, each with 4 times the history. */
export function breadthOf({ rows }: Pick<World, "rows">): number {
  return rows === SMALL ? 1 : 2.5;
}

export function dateOf({ now }: World, daysAhead: number): string {
  return new Date(now + daysAhead * DAY).toISOString().slice(0, 10);
}

export function nowSql({ now }: World): string {
  return `'${new Date(now).toISOString()}'::timestamptz`;
}

/** Indexes `n` from the oldest row to the newest, the order in which they would have been written. */
export function eachOf(count: number): string {
  return `generate_series(${count - 1}, 0, -1) as n`;
}

export function idOf(kind: string, index: number): string {
  const hash = createHash("md5").update(`${kind}${index}`).digest("hex");
  return hash.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function idSql(kind: string, index: string): string {
  return `md5('${kind}' || (${index}))::uuid`;
}

export function pick(choices: readonly string[], index: number): string {
  return String(choices[index % choices.length]);
}

export function pickSql(choices: readonly string[], index: string): string {
  return `('{${choices.join(",")}}'::text[])[(${index}) % ${choices.length} + 1]`;
}

export const FIRST_NAMES: readonly string[] = [
  "Ayu Budi Citra Dewi Eko Fitri Gede Hana Indra José Kadek Lucía Made Nyoman Olga Putu Qing",
  "Rizky Sari Tomás Umar Vera Wayan Xavier Yuki Zoë Agus Bella Chloé David Elena",
].flatMap((names) => names.split(" "));

/** 128 syllables, so that the commonest three letters of a name are in about one name of forty. */
const SYLLABLES = range(128).map((index) => {
  const [onset, rhyme] = [index % 16, Math.floor(index / 16)];
  const coda = 2 * rhyme + Math.floor(rhyme / 5) + Math.floor(onset / 3);
  return pick([..."bdghjklmnprstvwz"], onset) + pick([..."aeiou"], rhyme + onset) + pick([..."nrmsk"], coda);
});
const PLACES = [1, 128, 128 ** 2];
/** Odd, so that no two indexes share a word. */
const SCATTER = 611_953;

/** A name of three syllables that only this index has. */
export function wordOf(index: number): string {
  return PLACES.map((place) => pick(SYLLABLES, Math.floor((index * SCATTER) / place))).join("");
}

export function wordSql(index: string): string {
  return `(${PLACES.map((place) => pickSql(SYLLABLES, `(${index})::bigint * ${SCATTER} / ${place}`)).join(" || ")})`;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
