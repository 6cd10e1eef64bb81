import { type BuildName, medianOf, pairedRatioOf, type Ranged, ratioOf } from "./figures";

/** Takes one measurement of about that many seconds. It throws if any reply is wrong, because an error is fast too. */
export type Turn = (seconds: number) => Promise<number>;

export interface Pace {
  readonly warmUpSeconds: number;
  readonly seconds: number;
  readonly rounds: number;
}

/** What each contender measured in each round. */
export class Rounds {
  constructor(private readonly results: ReadonlyMap<string, readonly number[]>) {}

  median(name: string): Ranged {
    return medianOf(this.of(name));
  }

  /** A build's median under the name `foyer`, beside those of its baselines. */
  medians(build: string, ...baselines: string[]): Record<string, Ranged> {
    return { foyer: this.median(build), ...Object.fromEntries(baselines.map((name) => [name, this.median(name)])) };
  }

  ratio(part: string, whole: string): Ranged {
    return ratioOf(this.of(part), this.of(whole));
  }

  vsOther(load?: string): Ranged {
    return pairedRatioOf(this.of(contender("foyer", load)), this.of(contender("other", load)));
  }

  private of(name: string): readonly number[] {
    const results = this.results.get(name);
    if (!results) throw new Error(`${name} took no turns`);
    return results;
  }
}

/** A build's name in rounds where it takes more than one load. */
export function contender(build: BuildName, load?: string): string {
  return load ? `${build} ${load}` : build;
}

export function eachBuild<Build extends { readonly name: BuildName }>(
  builds: readonly Build[],
  turnOf: (build: Build) => Turn,
  load?: string,
): Record<string, Turn> {
  return Object.fromEntries(builds.map((build) => [contender(build.name, load), turnOf(build)]));
}

/**
 * Warms each contender, then gives them turns in rotation, so that a busy moment hits all alike. Every other round
 * runs backwards, so that nobody always follows the same neighbour.
 */
export async function inTurns(title: string, contenders: Readonly<Record<string, Turn>>, pace: Pace): Promise<Rounds> {
  const runs = Object.entries(contenders).map(([name, turn]) => ({ name, turn, results: [] as number[] }));
  for (const { turn } of runs) await turn(pace.warmUpSeconds);
  for (let round = 0; round < pace.rounds; round++) {
    for (const { turn, results } of round % 2 === 0 ? runs : runs.toReversed()) results.push(await turn(pace.seconds));
  }
  console.log(`\n${title}`);
  for (const { name, results } of runs) console.log(`  ${name.padEnd(18)} ${results.join(", ")}`);
  return new Rounds(new Map(runs.map(({ name, results }) => [name, results])));
}
