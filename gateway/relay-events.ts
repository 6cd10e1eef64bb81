import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import type { ExecutionResult } from "graphql";
import { type Context, type EventStream, maskError, SECOND } from "#kernel";
import type { Capacity } from "#kernel/http";
import type { ResolveEvent } from "./shared-runs";
import { CLOSE, TOO_SLOW } from "./socket-link";
import type { SocketOperation } from "./socket-operation";

/** The pauses double up to two seconds, so these tries outlast an outage of about a minute. */
const MOST_RETRIES = 33;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2 * SECOND;
/** A backlog that needs no I/O would otherwise be sent without letting anyone else in. */
const EVENTS_PER_TURN = 32;

interface Subscription {
  readonly ctx: Context;
  readonly capacity: Capacity;
  readonly operation: SocketOperation;
  readonly events: EventStream<unknown>;
  readonly resolve: ResolveEvent;
}

/** Waits before another try. Returns false if there is to be none, and then the operation has ended. */
async function mayRetry(operation: SocketOperation, retries: number): Promise<boolean> {
  if (retries < MOST_RETRIES) await pause(Math.min(FIRST_PAUSE * 2 ** retries, LONGEST_PAUSE), null, { ref: false });
  else operation.link.close(CLOSE.tryAgainLater, "A service is not answering; subscribe again");
  return !operation.hasEnded;
}

/** Only events that come while the peer is not reading count against it. In a rush, the rest wait for the server. */
function boundBacklog({ ctx, capacity, operation, events }: Subscription): () => void {
  const { link } = operation;
  const overflow = (): void =>
    link.close(CLOSE.tryAgainLater, link.isBackedUp ? TOO_SLOW : "Too many events are waiting; subscribe again");
  const report = capacity.waitingEvents.track(ctx.request.address, overflow);
  let unread = 0;
  events.watcher = {
    holds: report,
    queued: () => link.isBackedUp && ++unread > ctx.settings.socketBacklog && overflow(),
    overflowed: overflow,
  };
  return () => {
    unread = 0;
  };
}

/**
 * A subscription's results, in order. While a subgraph or the database is away it waits and tries the same event
 * again, because an error in its place would let later cursors pass it. Throws if the source fails.
 */
export function relayEvents(subscription: Subscription): AsyncGenerator<ExecutionResult> {
  // Here, because a generator that is ended before its first result never starts.
  subscription.operation.onEnd(() => void subscription.events.return());
  return resultsOf(subscription, boundBacklog(subscription));
}

async function* resultsOf(subscription: Subscription, caughtUp: () => void): AsyncGenerator<ExecutionResult> {
  const { ctx, operation, events, resolve } = subscription;
  const { link } = operation;

  const nextEvent = (retries: number): Promise<IteratorResult<unknown>> =>
    events.next().catch(async (error) => {
      const failure = maskError(error, ctx.services.log, ctx.request.id);
      if (failure.kind !== "unavailable") throw failure.toGraphQLError();
      return (await mayRetry(operation, retries)) ? nextEvent(retries + 1) : { done: true, value: undefined };
    });

  for (let count = 1; ; count++) {
    const { done, value: event } = await nextEvent(0);
    if (done) return;
    if (link.isBackedUp) await link.untilCaughtUp();
    if (operation.hasEnded) return;
    caughtUp();
    let result = await resolve(event, 0);
    for (let retries = 0; result === null; result = await resolve(event, ++retries))
      if (!(await mayRetry(operation, retries))) return;
    const own = { ...result };
    yield own;
    // The library holds the last result while it awaits the next, which can take hours.
    Object.assign(own, { data: null, errors: undefined });
    result = null;
    if (count % EVENTS_PER_TURN === 0) await nextTurn();
  }
}
