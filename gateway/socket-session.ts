import type { ExecutionResult } from "graphql";
import type { WebSocket } from "ws";
import {
  type Actor,
  accessWithdrawn,
  type Context,
  type Credentials,
  type EventStream,
  type GraphRequest,
  type RequestFacts,
  rateLimited,
  SECOND,
  type Services,
  tracedRoot,
} from "#kernel";
import { admit } from "#kernel/http";
import type { Accepted, FederatedGraph } from "./federated-graph";
import { sharingRuns } from "./shared-runs";

/** The standard client reconnects after either code, with fresh credentials. */
export const CLOSE = { forbidden: 4403, tryAgainLater: 1013 } as const;
const MOST_SUBSCRIPTIONS = 100;
const CLOSING_GRACE = 5 * SECOND;

export type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

interface Started {
  readonly accepted: Accepted;
  readonly outcome: Outcome;
}

/** One socket's credentials and subscriptions. It closes the socket when the credentials stop being good. */
export class SocketSession {
  private readonly cleanUps = new Set<() => void>();
  private readonly streams = new Set<EventStream<unknown>>();
  private ended = false;

  constructor(
    private readonly services: Services,
    private readonly graph: FederatedGraph,
    private readonly socket: WebSocket,
    private readonly facts: RequestFacts,
    private readonly credentials: Credentials,
  ) {
    socket.once("close", () => this.end());
  }

  async open(): Promise<void> {
    // Listening starts first, so that a revocation during the check is not missed.
    const withdrawn = new Set<string>();
    let actor: Actor | undefined;
    const closeIfWithdrawn = (): void => {
      if (!actor) return;
      if (withdrawn.has(actor.credential?.id ?? "") || withdrawn.has(actor.userId ?? ""))
        this.close(CLOSE.forbidden, "The token was revoked, or its rights changed");
      withdrawn.clear();
    };
    this.untilEnd(
      this.services.feed.listen(accessWithdrawn, (change) => {
        withdrawn.add("userId" in change ? change.userId : change.credentialId);
        closeIfWithdrawn();
      }),
    );
    ({ actor } = await admit(this.services, this.facts, this.credentials));
    closeIfWithdrawn();
    const expiresAt = actor.credential?.expiresAt;
    if (expiresAt)
      this.untilEnd(this.services.clock.at(expiresAt, () => this.close(CLOSE.forbidden, "The token expired")));
  }

  /** Every operation is admitted as an HTTP request would be. Throws if it is refused. */
  start(request: GraphRequest): Promise<Started> {
    return this.traced("socket operation", () => this.admitAndRun(request));
  }

  close(code: number, reason: string): void {
    this.socket.close(code, reason);
    this.end();
    // A peer that has stopped reading never answers the closing handshake.
    setTimeout(() => this.socket.terminate(), CLOSING_GRACE).unref();
  }

  private traced<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    return tracedRoot(name, { "foyer.request_id": this.facts.id }, work);
  }

  private async admitAndRun(request: GraphRequest): Promise<Started> {
    const ctx = await admit(this.services, this.facts, this.credentials);
    const accepted = this.graph.accept(ctx, request);
    const isSubscription = accepted.operation.definition.operation === "subscription";
    return {
      accepted,
      outcome: await (isSubscription ? this.subscribe(ctx, accepted) : this.graph.run({ ctx }, accepted)),
    };
  }

  private async subscribe(ctx: Context, accepted: Accepted): Promise<AsyncIterableIterator<ExecutionResult>> {
    const events = await this.graph.openEvents(ctx, accepted);
    const finish = async (): Promise<IteratorResult<ExecutionResult>> => {
      this.streams.delete(events);
      await events.return();
      return { done: true, value: undefined };
    };
    if (this.streams.add(events).size > MOST_SUBSCRIPTIONS) {
      await finish();
      throw rateLimited(`Over the limit of ${MOST_SUBSCRIPTIONS} subscriptions on one socket`, SECOND);
    }
    if (this.ended) await finish();
    events.onOverflow = () => this.close(CLOSE.tryAgainLater, "The reader fell too far behind");
    const resolve = sharingRuns(ctx, accepted, (run) =>
      this.traced("socket event", () => this.graph.run(run, accepted)),
    );
    const results: AsyncIterableIterator<ExecutionResult> = {
      next: async () => {
        const { done, value: event } = await events.next();
        return done ? finish() : { done: false, value: await resolve(event) };
      },
      return: finish,
      [Symbol.asyncIterator]: () => results,
    };
    return results;
  }

  private untilEnd(cleanUp: () => void): void {
    if (this.ended) cleanUp();
    else this.cleanUps.add(cleanUp);
  }

  private end(): void {
    this.ended = true;
    for (const cleanUp of this.cleanUps) cleanUp();
    for (const events of this.streams) void events.return();
  }
}
