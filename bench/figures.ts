/** A figure, with the least and the most that it was in any one turn. */
export class Ranged {
  constructor(
    readonly value: number,
    readonly spread: readonly [number, number],
  ) {}
}

export interface Figures {
  readonly [name: string]: number | Ranged | Figures;
}

/** This checkout, and the one that `--against` names. */
export type BuildName = "foyer" | "other";

/** What a part measured. `vsOther` has, for each load, this build's measurement over the other's. */
export type Outcome = Partial<Record<BuildName | "vsOther", Figures>>;

export function outcomeOf<Contender extends { readonly name: BuildName }>(
  builds: readonly Contender[],
  figuresOf: (build: Contender) => Figures,
  vsOther: () => Figures,
): Outcome {
  const figures = Object.fromEntries(builds.map((build) => [build.name, figuresOf(build)]));
  return builds.length > 1 ? { ...figures, vsOther: vsOther() } : figures;
}

export function rounded(value: number, places = 3): number {
  return Number(value.toFixed(places));
}

export function quantile(values: readonly number[], share: number): number {
  return Number(values.toSorted((first, second) => first - second)[Math.ceil(values.length * share) - 1]);
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

function ranged(value: number, byTurn: readonly number[]): Ranged {
  return new Ranged(rounded(value), [rounded(Math.min(...byTurn)), rounded(Math.max(...byTurn))]);
}

export function medianOf(byTurn: readonly number[]): Ranged {
  return ranged(median(byTurn), byTurn);
}

function ratiosByTurn(parts: readonly number[], wholes: readonly number[]): number[] {
  return parts.map((part, turn) => part / Number(wholes[turn]));
}

/** One median turn over the other. */
export function ratioOf(parts: readonly number[], wholes: readonly number[]): Ranged {
  return ranged(median(parts) / median(wholes), ratiosByTurn(parts, wholes));
}

/** The median of each round's own ratio. Two builds run back to back, so this cancels the machine's drift best. */
export function pairedRatioOf(parts: readonly number[], wholes: readonly number[]): Ranged {
  return medianOf(ratiosByTurn(parts, wholes));
}

export function lowest(figures: readonly Ranged[]): Ranged {
  return figures.reduce((least, figure) => (figure.value < least.value ? figure : least));
}

export function highest(figures: readonly Ranged[]): Ranged {
  return figures.reduce((most, figure) => (figure.value > most.value ? figure : most));
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}
