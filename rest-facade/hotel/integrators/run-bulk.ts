import { randomUUID } from "node:crypto";
import {
  Failure,
  invalid,
  isCommitUnknown,
  type KeyedRequest,
  once,
  onceOutside,
  optional,
  parseInput,
  SECOND,
  type Transaction,
  transact,
} from "#kernel";
import { idempotencyKey } from "#kernel/graphql";
import { httpFailure } from "#kernel/http";
import { waitingLonger } from "#kernel/internal";
import type { RateAllowance } from "../../../subgraphs/integrations/port";
import { auditUndone } from "../../audit-route";
import { Caller } from "../../caller";
import type { GivenRequest } from "../../handle-route";
import type { Route } from "../../route";
import { answerItem, type BulkRequest, type ItemReply, requestOf } from "./bulk-items";
import { countBulkItem } from "./rate-tiers";

const MOST_TRIES = 3;

function keyOf({ ctx, headers, body }: BulkRequest, atomic: boolean): KeyedRequest | null {
  const key = parseInput(optional(idempotencyKey), headers["idempotency-key"] || undefined, "idempotency_key");
  const input = { atomic, body, propertyId: headers["x-property-id"] };
  return key ? { key, operation: "bulk", tenantId: ctx.actor.tenantId, input } : null;
}

/** The request itself was counted, which pays for its first item. */
async function countItem({ ctx, exchange }: BulkRequest, allowance: RateAllowance, index: number): Promise<void> {
  if (index > 0) await countBulkItem(new Caller(ctx), exchange.reply, allowance);
}

/** Runs the items in order, each in its own transaction. One that fails does not stop the rest. */
export function runEach(bulk: BulkRequest, routes: readonly Route[], allowance: RateAllowance): Promise<ItemReply[]> {
  const { ctx, dialect, exchange } = bulk;
  // Keys made from the attempt let a retry after a crash pass over the items that had committed.
  const run = async (attemptId?: string): Promise<ItemReply[]> => {
    const replies: ItemReply[] = [];
    for (const [index, item] of bulk.body.entries()) {
      const given = requestOf(bulk, routes, item, attemptId && `${attemptId}:${index}`);
      try {
        await countItem(bulk, allowance, index);
        if (!given)
          throw new Failure(
            "not_found",
            "NOT_FOUND",
            `There is no route ${item.method} ${item.path} for a bulk request`,
          );
        replies.push(await answerItem(ctx, bulk, given));
      } catch (error) {
        replies.push(
          dialect.failure(httpFailure(error, ctx.services, ctx.request.id), exchange.request, given?.exchange.route),
        );
      }
    }
    return replies;
  };
  const keyed = keyOf(bulk, false);
  if (!keyed) return run();
  return onceOutside(ctx, keyed, {
    begin: async () => randomUUID(),
    call: (_ctx, attemptId) => run(attemptId),
    finish: async (_tx, _attemptId, replies) => replies,
  });
}

function blame(index: number, { exchange, path }: GivenRequest, { kind, code, message, facts }: Failure): Failure {
  const fields = facts.fields?.map((problem) => ({ ...problem, path: [index, ...problem.path] }));
  return new Failure(
    kind,
    code,
    `Item ${index} (${exchange.route.method} ${path}) failed, so nothing was changed: ${message}`,
    { ...facts, fields },
  );
}

/** Atomic requests lock rows in whatever order their callers chose, so those of one tenant run one at a time. */
function waitForTurn(tx: Transaction): Promise<void> {
  const lock = `atomic-bulk:${tx.actor.tenantId}`;
  return waitingLonger({ lock, milliseconds: 30 * SECOND, awaited: "another atomic request" }, tx.lockName(lock));
}

async function commitAll(
  bulk: BulkRequest,
  keyed: KeyedRequest | null,
  requests: readonly GivenRequest[],
): Promise<ItemReply[]> {
  const { ctx, dialect, exchange } = bulk;
  let replies: ItemReply[] = [];
  const run = async (tx: Transaction): Promise<ItemReply[]> => {
    replies = [];
    await waitForTurn(tx);
    for (const [index, given] of requests.entries()) {
      const reply = await answerItem(tx, bulk, given).catch((failure: Failure) => {
        throw blame(index, given, failure);
      });
      replies.push(reply);
      await tx.releaseRows();
    }
    return replies;
  };
  try {
    return await transact(ctx, (tx) => (keyed ? once(tx, keyed, () => run(tx)) : run(tx)));
  } catch (error) {
    const failure = httpFailure(error, ctx.services, ctx.request.id);
    if (isCommitUnknown(failure)) throw failure;
    const { status } = dialect.failure(failure, exchange.request, exchange.route);
    // Their entries in the audit log were rolled back with them.
    for (const given of requests.slice(0, replies.length)) await auditUndone(ctx, given, "ROLLED_BACK", status);
    throw failure;
  }
}

/** Runs the items in order in one transaction. The first that fails undoes them all, and its error is the answer. */
export async function runAtomically(
  bulk: BulkRequest,
  routes: readonly Route[],
  allowance: RateAllowance,
): Promise<ItemReply[]> {
  const keyed = keyOf(bulk, true);
  const attemptId = keyed && randomUUID();
  const requests = bulk.body.map((item, index) => {
    const given = requestOf(bulk, routes, item, attemptId ? `${attemptId}:${index}` : undefined);
    if (!given)
      throw invalid([
        { path: [index, "path"], message: `${item.method} ${item.path} is not a route that an atomic request can run` },
      ]);
    return given;
  });
  for (const index of requests.keys()) await countItem(bulk, allowance, index);
  // The caller chose the order of the locks, so it can still deadlock with a request of another kind. The victim starts again.
  for (let tries = 1; ; tries++) {
    try {
      return await commitAll(bulk, keyed, requests);
    } catch (error) {
      if ((error as Failure).code !== "WRITE_CONFLICT" || tries === MOST_TRIES) throw error;
    }
  }
}
