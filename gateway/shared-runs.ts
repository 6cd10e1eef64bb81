import type { Actor, Context, GraphResult } from "#kernel";
import type { Accepted } from "./federated-graph";
import type { Run } from "./subgraph-source";

type Fact = keyof Actor;
type Resolve = (run: Run) => Promise<GraphResult>;

interface FinishedRun {
  readonly result: GraphResult;
  /** The facts about its subscriber that the run looked at, and what it saw. */
  readonly asked: readonly Fact[];
  readonly answers: string;
}

/** An event's runs last as long as some subscriber still holds the event. */
const runsByEvent = new WeakMap<object, Map<string, Promise<FinishedRun>>>();

function runsOf(event: object): Map<string, Promise<FinishedRun>> {
  const runs = runsByEvent.get(event) ?? new Map();
  if (runs.size === 0) runsByEvent.set(event, runs);
  return runs;
}

/**
 * Resolves one subscription's events, and shares the work with others that have the same operation and variables.
 * A run notes each fact that it reads of its subscriber, such as their user id or role. Its result then serves
 * only those for whom all these facts are the same, since their own run would have taken the same steps.
 */
export function sharingRuns(
  ctx: Context,
  { operation, variables }: Accepted,
  resolve: Resolve,
): (event: unknown) => Promise<GraphResult> {
  const facts = new Map(
    Object.entries(ctx.actor).map(([name, value]) => [
      name,
      JSON.stringify([name, value instanceof Map ? [...value] : value]),
    ]),
  );
  const answersTo = (asked: readonly Fact[]): string => asked.map((name) => facts.get(name)).join();

  const runWatched = async (event: object): Promise<FinishedRun> => {
    const read = new Set<Fact>();
    const actor = new Proxy(ctx.actor, { get: (own, name: Fact) => read.add(name) && own[name] });
    // A fresh context for each event, so that no loader serves an earlier state.
    const result = await resolve({ ctx: ctx.as(actor), event });
    const asked = [...read];
    return { result, asked, answers: answersTo(asked) };
  };

  const share = async (event: object, key: string): Promise<GraphResult> => {
    const runs = runsOf(event);
    const earlier = runs.get(key);
    if (!earlier) {
      const own = runWatched(event);
      runs.set(key, own);
      return (await own).result;
    }
    const { result, asked, answers } = await earlier;
    const ownAnswers = answersTo(asked);
    if (ownAnswers !== answers) return share(event, key + ownAnswers);
    // An error names its request, and may be a passing one.
    return result.errors ? resolve({ ctx: ctx.as(ctx.actor), event }) : result;
  };

  // The host can decide which tenant a public field means.
  const key = JSON.stringify([operation.hash, operation.definition.name?.value, variables, ctx.request.host]);
  return (event) => share(Object(event), key);
}
