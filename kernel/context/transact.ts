import sql from "sql-template-tag";
import { isLockTimeout } from "../database/lock-waits";
import { BEGIN } from "../database/sessions";
import { commitUnknown, isLostDatabase, writeRefusalIn } from "../database/unavailable";
import { Pipeline } from "../database/wire/pipeline";
import { Context } from "./context";
import { end, endWith, meaningOf, stateOn, Transaction, type TransactionState } from "./transaction";

export type TransactionWrapper = <Result>(
  tx: Transaction,
  work: (tx: Transaction) => Promise<Result>,
) => Promise<Result>;

declare module "./context" {
  interface RequestFacts {
    /** Set while an audited mutation runs, so that no transaction of its commits without its entry. */
    readonly aroundTransactions?: TransactionWrapper;
  }
}

function writeOutbox(tx: Transaction, { events, jobs }: TransactionState): void {
  const now = tx.clock.now();
  if (events.length > 0) {
    tx.write(sql`
      insert into kernel.outbox (topic, tenant_id, payload, created_at) select topic, tenant_id, payload, ${now}
      from json_to_recordset(${JSON.stringify(events)}) as given (topic text, tenant_id uuid, payload jsonb)`);
  }
  if (jobs.length > 0) {
    tx.write(sql`
      insert into kernel.outbox_jobs (id, name, payload, created_at) select id, name, payload, ${now}
      from json_to_recordset(${JSON.stringify(jobs)}) as given (id uuid, name text, payload jsonb)`);
  }
}

async function attempt<Result>(
  ctx: Context,
  work: (tx: Transaction) => Promise<Result>,
  lockMilliseconds: number,
  counted: TransactionState["counted"],
): Promise<Result> {
  const { database, feed, wakeJobs } = ctx.services;
  const connection = await database.writers.connect();
  counted.earlierTries.push(...counted.thisTry.splice(0));
  const state = stateOn(new Pipeline(connection), counted);
  const begin = state.pipeline.add(BEGIN);
  const settings = database.sessions.settings(lockMilliseconds, database.lockWaits.waitInPlace);
  for (const setting of settings) state.pipeline.add(setting);
  let isBroken = false;
  try {
    const tx = new Transaction(ctx, state);
    const result = await (ctx.request.aroundTransactions?.(tx, work) ?? work(tx));
    writeOutbox(tx, state);
    await endWith(tx, state, sql`commit`);
    if (state.events.length > 0) void feed.wake();
    if (state.jobs.length > 0) wakeJobs();
    return result;
  } catch (error) {
    const wasCommitting = state.hasEnded;
    end(state);
    // The work may have wrapped the database's error in one of its own.
    const cause = await state.pipeline.failure();
    database.writeHealth.note(cause);
    // If the connection is gone the rollback fails too, and the first error is the one to report.
    await state.pipeline.recover(begin, sql`rollback`).catch(() => {
      isBroken = true;
    });
    // After a failover it may be to the old primary, and a new connection would find the new one.
    if (writeRefusalIn(cause)) isBroken = true;
    if (isLockTimeout(cause)) throw cause;
    if (!wasCommitting || !isLostDatabase(error)) throw error;
    ctx.services.log.error({ err: error, requestId: ctx.request.id }, "the outcome of a commit is unknown");
    throw commitUnknown();
  } finally {
    connection.release(isBroken);
    ctx.forgetReads();
  }
}

export const DEADLOCK = "40P01";
const MOST_TRIES = 3;

/**
 * Commits all of the work or none of it. Inside a transaction it joins that one.
 * It is run again after a deadlock or a long wait for a lock, so the work must do nothing outside the database.
 */
export async function transact<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  if (ctx instanceof Transaction) {
    const result = await work(ctx);
    // The work's failures are thrown here, and not in whatever the transaction does next.
    await ctx.save();
    return result;
  }
  const counted = { earlierTries: [], thisTry: [] };
  for (let tries = 1; ; tries++) {
    try {
      return await ctx.services.database.lockWaits.runInSparePlace((lockWait) => attempt(ctx, work, lockWait, counted));
    } catch (error) {
      if (Object(error).code !== DEADLOCK || tries === MOST_TRIES) throw meaningOf(ctx, error);
      ctx.services.log.warn({ requestId: ctx.request.id }, "retrying after a deadlock");
    }
  }
}

/** Does the work and rolls it back, to learn what it would give. It cannot be part of another transaction. */
export async function rehearse<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  const rollBack = new Error("rehearsed");
  let result: Result | undefined;
  const outside = new Context(ctx.services, ctx.request, ctx.actor);
  await transact(outside, async (tx) => {
    result = await transact(tx, work);
    throw rollBack;
  }).catch((error) => {
    if (error !== rollBack) throw error;
  });
  return result as Result;
}
