import { type Actor, type Context, KeyedSemaphore, sha256 } from "#kernel";
import { type GraphResult, tracedRoot } from "#kernel/internal";
import type { Accepted, FederatedGraph } from "./federated-graph";

type Fact = keyof Actor;
type Runs = Map<string, Promise<FinishedRun>>;

/** Gives an event's result, or null if a service was away. `retries` counts the earlier tries at this event. */
export type ResolveEvent = (event: unknown, retries: number) => Promise<GraphResult | null>;

interface FinishedRun {
  readonly result: GraphResult | null;
  /** An error names its request, so a result that has one serves nobody else. */
  readonly isPersonal: boolean;
  /** The facts about its subscriber that the run looked at, and what it saw. */
  readonly asked: readonly Fact[];
  readonly answers: string;
}

/** Results are kept for subscribers who are behind. One who comes after a result has gone makes a run of their own. */
const MOST_KEPT_BYTES = 8 * 2 ** 20;
const RUN_BYTES = 1024;
/** What a result takes of the heap, for each character of its JSON. */
const BYTES_PER_CHARACTER = 4;
/** For one address and subscription field, so that one event cannot start thousands of different runs together. */
const MOST_RUNS_AT_ONCE = 64;

/**
 * Resolves events, and shares the work among subscriptions that have the same operation and variables.
 * A run notes each fact that it reads of its subscriber, such as their user id or role. Its result then serves
 * only those for whom all these facts are the same, since their own run would have taken the same steps.
 */
export class SharedRuns {
  private readonly runsByEvent = new WeakMap<object, Runs>();
  private readonly kept: { readonly runs: Runs; readonly key: string; readonly bytes: number }[] = [];
  private keptBytes = 0;
  private readonly running = new KeyedSemaphore(MOST_RUNS_AT_ONCE);

  constructor(private readonly graph: FederatedGraph) {}

  resolverFor(ctx: Context, accepted: Accepted): ResolveEvent {
    const { operation, variables } = accepted;
    const facts = new Map(
      Object.entries(ctx.actor).map(([name, value]) => [
        name,
        JSON.stringify([name, value instanceof Map ? [...value] : value]),
      ]),
    );
    const answersTo = (asked: readonly Fact[]): string => asked.map((name) => facts.get(name)).join();
    const [root] = operation.definition.selectionSet.selections;
    const line = `${ctx.request.address} ${root?.kind === "Field" ? root.name.value : ""}`;

    const run = async (event: object): Promise<FinishedRun> => {
      const read = new Set<Fact>();
      const actor = new Proxy(ctx.actor, { get: (own, name: Fact) => read.add(name) && own[name] });
      // A fresh context for each event, so that no loader serves an earlier state.
      const result = await tracedRoot("socket event", { "foyer.request_id": ctx.request.id }, () =>
        this.graph.run({ ctx: ctx.as(actor), event }, accepted),
      );
      // Events do not wait for an outside subgraph, whose errors carry its name: only its own fields fail.
      const wasAway = result.errors?.some(
        ({ extensions }) => extensions.kind === "unavailable" && !extensions.subgraph,
      );
      const asked = [...read];
      const isPersonal = !wasAway && result.errors !== undefined;
      return { result: wasAway ? null : result, isPersonal, asked, answers: answersTo(asked) };
    };

    const runAlone = async (event: object): Promise<GraphResult | null> =>
      (await this.running.run(line, () => run(event))).result;
    if (!ctx.settings.fastPaths) return (event) => runAlone(Object(event));

    const share = async (event: object, key: string): Promise<GraphResult | null> => {
      const runs = this.runsOf(event);
      // A run is offered to others only once it has its turn, so nobody waits in another address's line.
      const own = runs.has(key)
        ? null
        : await this.running.run(line, async () => (runs.has(key) ? null : this.offer(runs, key, run(event))));
      if (own) return own.result;
      const earlier = await runs.get(key);
      if (!earlier) return share(event, key);
      const ownAnswers = answersTo(earlier.asked);
      if (ownAnswers !== earlier.answers) return share(event, key + ownAnswers);
      return earlier.isPersonal ? runAlone(event) : earlier.result;
    };

    // The host can decide which tenant a public field means.
    const key = sha256(JSON.stringify([operation.hash, operation.definition.name?.value, variables, ctx.request.host]));
    return (event, retries) => share(Object(event), retries === 0 ? key : `${retries} ${key}`);
  }

  private runsOf(event: object): Runs {
    const runs = this.runsByEvent.get(event) ?? new Map();
    if (runs.size === 0) this.runsByEvent.set(event, runs);
    return runs;
  }

  private async offer(runs: Runs, key: string, running: Promise<FinishedRun>): Promise<FinishedRun> {
    runs.set(key, running);
    const finished = await running;
    const bytes = RUN_BYTES + 2 * key.length + BYTES_PER_CHARACTER * JSON.stringify(finished.result).length;
    this.kept.push({ runs, key, bytes });
    this.keptBytes += bytes;
    while (this.keptBytes > MOST_KEPT_BYTES) this.forgetOldest();
    return finished;
  }

  private forgetOldest(): void {
    const oldest = this.kept.shift();
    oldest?.runs.delete(oldest.key);
    this.keptBytes -= oldest?.bytes ?? 0;
  }
}
