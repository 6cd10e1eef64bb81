import type { World } from "../world";

export const PAGE = 20;

export interface Question {
  readonly path: string;
  /** Makes the request a POST. */
  readonly body?: object;
  /** The owner's, if left out. */
  readonly token?: string;
  /** The part of the reply that must equal `expected`. */
  digest(reply: never): unknown;
  readonly expected: unknown;
}

/** One kind of request. Each `variant` asks it with other arguments. */
export type Read = (world: World, variant: number) => Question;
export type Reads = Readonly<Record<string, Read>>;

export function idsOf(items: readonly { id: unknown }[]): unknown[] {
  return items.map(({ id }) => id);
}

export function listedIds({ data }: { data: { id: unknown }[] }): unknown[] {
  return idsOf(data);
}

/** The first indexes that pass a test, without going through the rest. */
export function firstPage(passes: (index: number) => boolean): number[] {
  const found: number[] = [];
  for (let index = 0; found.length < PAGE; index++) if (passes(index)) found.push(index);
  return found;
}
