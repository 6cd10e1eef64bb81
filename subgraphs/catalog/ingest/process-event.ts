import type { Managed } from "#kernel";
import {
  applyChanges,
  conflict,
  Failure,
  HOUR,
  type Job,
  MINUTE,
  ownedOrNotFound,
  SECOND,
  type Transaction,
  transact,
} from "#kernel";
import { applyEvent } from "./apply-event";
import { type IngestEvent, IngestEvents, ingestStates, setEventStatus } from "./event.entity";

const RETRY_DELAYS = [30 * SECOND, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, 2 * HOUR];

/** A rule that said no will say so again. Anything else, such as a lost connection, may pass. */
function isRefusal(error: unknown): error is Failure {
  return error instanceof Failure && !["internal", "unavailable", "rate_limited"].includes(error.kind);
}

export const processEvent: Job<{ eventId: string }> = {
  name: "process-tour-event",
  retryDelays: RETRY_DELAYS,
  concurrency: 4,
  async run(ctx, { eventId }, earlierTries) {
    const ifUnfinished = <Result>(
      step: (tx: Transaction, event: Managed<IngestEvent>) => Result | Promise<Result>,
    ): Promise<Result | null> =>
      transact(ctx, async (tx) => {
        const event = await tx.lock(IngestEvents, eventId);
        return event && ingestStates.allows(event.status, "processing") ? step(tx, event) : null;
      });
    try {
      await ifUnfinished((tx, event) => {
        event.attempts++;
        setEventStatus(tx, event, "processing");
      });
      await ifUnfinished(applyEvent);
    } catch (error) {
      const willRetry = await ifUnfinished((tx, event) => {
        const isDead = isRefusal(error) || Math.max(earlierTries, event.attempts - 1) >= RETRY_DELAYS.length;
        event.failureReason = isRefusal(error)
          ? `${error.code}: ${error.message}`
          : `An internal error, logged under ${ctx.request.id}`;
        setEventStatus(tx, event, isDead ? "failed" : "received");
        return !isDead;
      });
      if (willRetry) throw error;
      // The dead letter is the event's own row, so the job ends here.
      ctx.services.log.error(
        { err: error, eventId, requestId: ctx.request.id },
        "a booking event became a dead letter",
      );
    }
  },
};

export async function replayEvent(tx: Transaction, id: string): Promise<IngestEvent> {
  const event = ownedOrNotFound(tx.actor, await tx.lock(IngestEvents, id), "Event");
  if (event.status !== "failed") {
    throw conflict(
      "EVENT_NOT_FAILED",
      `Only a failed event can be replayed, and this one is ${event.status.toUpperCase()}`,
    );
  }
  const { userId, credential } = tx.actor;
  const replay = {
    at: tx.clock.now().toISOString(),
    userId,
    credentialId: credential?.id ?? null,
    failureReason: event.failureReason ?? null,
  };
  applyChanges(event, { attempts: 0, failureReason: null, replays: [...event.replays, replay] });
  setEventStatus(tx, event, "received");
  tx.enqueue(processEvent, { eventId: event.id });
  return event;
}
