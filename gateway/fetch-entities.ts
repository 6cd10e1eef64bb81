import { GraphQLError } from "graphql";
import { budgetOf, type Context, weightOf } from "#kernel";
import type { GraphResult } from "#kernel/internal";
import { refusalIfExhausted } from "./refusal";

interface Join<Entity> {
  keyOf(entity: Entity): unknown;
  fetch(distinct: Entity[]): Promise<GraphResult>;
  copy?(fetched: unknown): unknown;
}

const ERROR_COPY_WORK = 25;

/**
 * Fetches each entity once, and answers as if it had been fetched wherever it is wanted. No subgraph sees the copies,
 * which could make a small result a vast reply, so they are charged here.
 */
export async function fetchEntities<Entity>(
  ctx: Context,
  wanted: readonly Entity[],
  { keyOf, fetch, copy }: Join<Entity>,
): Promise<GraphResult> {
  const byKey = new Map<unknown, number[]>();
  const distinct: Entity[] = [];
  wanted.forEach((entity, place) => {
    const key = keyOf(entity);
    if (byKey.get(key)?.push(place)) return;
    byKey.set(key, [place]);
    distinct.push(entity);
  });
  const result = await fetch(distinct);
  const fetched = result.data?._entities as unknown[] | undefined;
  if (distinct.length === wanted.length || !fetched) return result;

  const places = [...byKey.values()];
  const placesOf = ({ path }: GraphQLError): number[] | undefined => places[Number(path?.[1])];
  const budget = budgetOf(ctx);
  places.forEach(({ length }, index) => {
    if (length > 1) budget.spent += (length - 1) * weightOf(fetched[index], budget.most);
  });
  for (const error of result.errors ?? []) budget.spent += ((placesOf(error)?.length ?? 1) - 1) * ERROR_COPY_WORK;
  const refusal = refusalIfExhausted(ctx);
  if (refusal) return refusal;

  const _entities = new Array(wanted.length);
  places.forEach((own, index) => {
    for (const place of own) _entities[place] = copy && place !== own[0] ? copy(fetched[index]) : fetched[index];
  });
  const errors = result.errors?.flatMap((error) => {
    const { message, path = [], extensions } = error;
    const at = (place: number): GraphQLError =>
      new GraphQLError(message, { path: ["_entities", place, ...path.slice(2)], extensions });
    return placesOf(error)?.map(at) ?? error;
  });
  return { data: { _entities }, errors };
}
