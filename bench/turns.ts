function median(values: readonly number[]): number {
  return values.toSorted((first, second) => first - second)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export function ratio(part: number, whole: number): number {
  return Number((part / whole).toFixed(3));
}

/** Takes one measurement. It throws if any reply is wrong, because an error is fast too. */
export type Turn = (purpose: "warm-up" | "measure") => Promise<number>;

/** Warms each contender, then gives them turns in rotation, so that a busy moment hits all alike. Returns medians. */
export async function inTurns<Name extends string>(
  title: string,
  contenders: Readonly<Record<Name, Turn>>,
  turns = 5,
): Promise<Record<Name, number>> {
  const runs = Object.entries<Turn>(contenders).map(([name, turn]) => ({ name, turn, results: [] as number[] }));
  for (const { turn } of runs) await turn("warm-up");
  for (let round = 0; round < turns; round++) for (const { turn, results } of runs) results.push(await turn("measure"));
  console.log(`\n${title}`);
  for (const { name, results } of runs) console.log(`  ${name.padEnd(12)} ${results.join(", ")}`);
  return Object.fromEntries(runs.map(({ name, results }) => [name, median(results)])) as Record<Name, number>;
}
