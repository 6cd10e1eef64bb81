import { randomUUID } from "node:crypto";
import type { Actor } from "../access/actor";
import type { AuditedMutation, AuditRecord } from "../context/caller-ports";
import { Context } from "../context/context";
import type { TransactionWrapper } from "../context/transact";
import { transact } from "../context/transact";
import { Transaction } from "../context/transaction";
import { unavailableFor } from "../database/unavailable";
import { Failure } from "../values/errors";

type Entry = Omit<AuditRecord, "errorCode" | "responseStatus">;

const OPEN_TO_SHOPPERS = /^(anyone|any user|the buyer)/;

/** Any tenant can invite any person, and must not learn by that what they do elsewhere. */
function entryIn(tenantId: string | null, actor: Actor, mutation: AuditedMutation): Entry {
  const isInvited = !actor.platformAdmin && tenantId !== null && actor.invitedTo.includes(tenantId);
  return {
    ...mutation,
    id: randomUUID(),
    tenantId,
    onlyWithChanges: isInvited && OPEN_TO_SHOPPERS.test(mutation.access),
  };
}

/**
 * Buyers and other outsiders act for no tenant, and get no entry. A platform admin who names none acts for them all.
 * A member who names one of their tenants in an argument, as to leave it, acts for that one.
 */
function entryFor(actor: Actor, mutation: AuditedMutation, argument?: unknown): Entry | null {
  const named = typeof argument === "string" ? argument.trim().toLowerCase() : "";
  if (actor.memberships.has(named)) return entryIn(named, actor, mutation);
  if (actor.credential === null || (actor.tenantId === null && !actor.platformAdmin)) return null;
  // A platform admin can name a tenant that does not exist, which leaves them no role.
  return entryIn(actor.role === null ? null : actor.tenantId, actor, mutation);
}

function record(ctx: Context, entry: Entry, errorCode: string | null, status?: number): Promise<void> {
  const expected = ctx.request.http?.statuses[errorCode === null ? "succeeded" : "failed"];
  return ctx.ports.auditLog.record(ctx, { ...entry, errorCode, responseStatus: status ?? expected ?? null });
}

/** Once a mutation has ended, trouble with its entry must not change the caller's answer. */
async function afterwards(ctx: Context, write: () => Promise<void>): Promise<void> {
  await write().catch((err) =>
    ctx.services.log.error({ err, requestId: ctx.request.id }, "an audit entry could not be written"),
  );
}

/** A failure dooms any transaction that it happened in, so its entry is written outside. */
export function outsideTransaction({ services, request, actor }: Context): Context {
  return new Context(services, request, actor);
}

async function recordFailure(ctx: Context, entry: Entry, errorCode: string, status?: number): Promise<void> {
  await afterwards(ctx, () => record(outsideTransaction(ctx), entry, errorCode, status));
  ctx.request.http?.entries.push({ id: entry.id, succeeded: false });
}

/** Both statements travel with others, so an entry costs its transaction no round trip. */
function committedWith(entry: Entry): TransactionWrapper {
  return async (tx, work) => {
    tx.ports.auditLog.noteChanges(tx, entry);
    const result = await work(tx);
    await record(tx, entry, null);
    return result;
  };
}

type Mutate = (ctx: Context) => Promise<unknown>;

/** For a mutation that is part of a larger transaction, such as an item of an atomic bulk request. */
function runJoined(outer: Transaction, entry: Entry, mutate: Mutate): Promise<unknown> {
  return transact(outer, async (tx) => {
    const result = await committedWith(entry)(tx, mutate);
    tx.ports.auditLog.noteChanges(tx, null);
    return result;
  });
}

async function runAlone(ctx: Context, entry: Entry, isOneTransaction: boolean, mutate: Mutate): Promise<unknown> {
  const request = { ...ctx.request, aroundTransactions: committedWith(entry) };
  try {
    const result = await mutate(new Context(ctx.services, request, ctx.actor));
    if (!isOneTransaction) await afterwards(ctx, () => record(ctx, entry, null));
    return result;
  } finally {
    ctx.forgetReads();
  }
}

/**
 * Runs a mutation so that each of its transactions commits with its entry and with what it changed. One that has
 * several, as when it calls a payment provider between them, still has one entry, which is completed when it ends.
 */
export async function runAudited(
  ctx: Context,
  mutation: AuditedMutation,
  { isOneTransaction, tenantArgument }: { isOneTransaction: boolean; tenantArgument: unknown },
  mutate: Mutate,
): Promise<unknown> {
  const entry = entryFor(ctx.actor, mutation, tenantArgument);
  if (!entry) return mutate(ctx);
  const isJoined = ctx instanceof Transaction;
  try {
    const result = await (isJoined ? runJoined(ctx, entry, mutate) : runAlone(ctx, entry, isOneTransaction, mutate));
    ctx.request.http?.entries.push({ id: entry.id, succeeded: true });
    return result;
  } catch (error) {
    // The larger transaction is still open, and may hold the entry's id.
    const failed = isJoined ? { ...entry, id: randomUUID() } : entry;
    const failure = error instanceof Failure ? error : unavailableFor(error);
    await recordFailure(ctx, failed, failure?.code ?? "INTERNAL_SERVER_ERROR");
    throw error;
  }
}

/** For a write that never reached its mutation, or was undone after it. */
export async function auditFailure(
  ctx: Context,
  mutation: AuditedMutation,
  errorCode: string,
  status: number,
): Promise<void> {
  const entry = entryFor(ctx.actor, mutation);
  if (entry) await recordFailure(ctx, entry, errorCode, status);
}

export function auditResponseStatus(
  ctx: Context,
  entries: readonly { readonly id: string }[],
  status: number,
): Promise<void> {
  return afterwards(ctx, () =>
    ctx.ports.auditLog.setResponseStatus(
      ctx,
      entries.map(({ id }) => id),
      status,
    ),
  );
}
