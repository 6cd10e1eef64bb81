import { fetchEntities } from "../fetch-entities";
import type { QueryPlan } from "../plans";
import type { Run, SubgraphSource } from "../subgraph-source";

type PlanNode = NonNullable<QueryPlan["node"]>;
type FetchNode = Extract<PlanNode, { kind: "Fetch" }>;
type Data = Record<string, unknown>;

/** Fetches into `merged`. Resolves to false at the first error, or anything else out of the ordinary. */
type Step = (run: Run, variables: Data, merged: Data) => Promise<boolean>;

/** False if both have an object under one key, which takes the gateway's deep merge. */
function mergeInto(target: Data, addition: Data): boolean {
  for (const key in addition) {
    const existing = target[key];
    if (typeof existing === "object" && existing !== null && existing !== addition[key]) return false;
    target[key] = addition[key];
  }
  return true;
}

function collectAt(value: unknown, path: readonly (string | number)[], depth: number, found: Data[]): Data[] {
  if (Array.isArray(value))
    for (const item of value) collectAt(item, path, path[depth] === "@" ? depth + 1 : depth, found);
  else if (value && depth === path.length) found.push(value as Data);
  else if (value) collectAt((value as Data)[String(path[depth])], path, depth + 1, found);
  return found;
}

function isKeyedByIdAlone({ requires = [] }: FetchNode): boolean {
  const [fragment, ...others] = requires;
  const fields = fragment?.kind === "InlineFragment" && others.length === 0 ? fragment.selections : [];
  return fields.map((field) => (field.kind === "Field" && !field.alias ? field.name : "")).join() === "__typename,id";
}

function rootStep(source: SubgraphSource, { operation }: FetchNode): Step {
  return async (run, variables, merged) => {
    const result = await source.fetch(run, operation, variables);
    // Kept for the gateway, should it take over, so that a mutation never runs twice.
    run.earlierResults?.set(operation, result);
    return !result.errors && mergeInto(merged, result.data ?? {});
  };
}

function entityStep(source: SubgraphSource, { operation }: FetchNode, path: readonly (string | number)[]): Step {
  return async (run, variables, merged) => {
    const entities = collectAt(merged, path, 0, []);
    if (entities.length === 0) return true;
    run.earlierJoins?.add(operation);
    const result = await fetchEntities(run.ctx, entities, {
      keyOf: ({ id }) => id,
      fetch(distinct) {
        const representations = distinct.map(({ __typename, id }) => ({ __typename, id }));
        return source.fetch(run, operation, { ...variables, representations });
      },
    });
    const { data, errors } = result;
    // A subgraph that did not answer is not waited for a second time.
    if (!data && errors?.every(({ path }) => !path)) run.earlierResults?.set(operation, result);
    const fetched = data?._entities as (Data | null)[] | undefined;
    return !errors && entities.every((entity, place) => mergeInto(entity, fetched?.[place] ?? {}));
  };
}

function inSequence(steps: readonly Step[]): Step {
  return async (run, variables, merged) => {
    for (const step of steps) if (!(await step(run, variables, merged))) return false;
    return true;
  };
}

function inParallel(steps: readonly Step[]): Step {
  return async (run, variables, merged) =>
    (await Promise.all(steps.map((step) => step(run, variables, merged)))).every(Boolean);
}

/** Null for a plan that needs more than root fetches and joins by id. */
export function compileJoins(
  node: PlanNode,
  sources: ReadonlyMap<string, SubgraphSource>,
  path: readonly (string | number)[] = [],
): Step | null {
  if (node.kind === "Flatten") return compileJoins(node.node, sources, [...path, ...node.path]);
  if (node.kind === "Sequence" || node.kind === "Parallel") {
    const steps = node.nodes.map((child) => compileJoins(child, sources, path)).filter((step) => step !== null);
    if (steps.length < node.nodes.length) return null;
    return node.kind === "Sequence" ? inSequence(steps) : inParallel(steps);
  }
  const source = node.kind === "Fetch" && sources.get(node.serviceName);
  if (!source || node.inputRewrites?.length || node.outputRewrites?.length || node.contextRewrites?.length) return null;
  if (!node.requires) return path.length === 0 ? rootStep(source, node) : null;
  return isKeyedByIdAlone(node) ? entityStep(source, node, path) : null;
}
