import { randomUUID } from "node:crypto";
import { Context } from "../context";
import { transact } from "../database/transact";
import type { Transaction } from "../database/transaction";
import type { AuditedMutation } from "../ports";

/** Buyers and other outsiders act for no tenant. A platform admin who names none acts for them all. */
function isAudited({ actor }: Context): boolean {
  return actor.credential !== null && (actor.tenantId !== null || actor.platformAdmin);
}

function record(
  ctx: Context,
  id: string,
  mutation: AuditedMutation,
  errorCode: string | null,
  status?: number,
): Promise<void> {
  const expected = ctx.request.http?.statuses[errorCode === null ? "succeeded" : "failed"];
  return ctx.ports.auditLog.record(ctx, { ...mutation, id, errorCode, responseStatus: status ?? expected ?? null });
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

/** Commits the work together with its entry. */
export async function transactAudited<Result>(
  ctx: Context,
  mutation: AuditedMutation,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  if (!isAudited(ctx)) return transact(ctx, work);
  const id = randomUUID();
  const result = await transact(ctx, async (tx) => {
    const done = await work(tx);
    await record(tx, id, mutation, null);
    return done;
  });
  ctx.request.http?.entries.push({ id, succeeded: true });
  return result;
}

async function recordAfterwards(
  ctx: Context,
  mutation: AuditedMutation,
  errorCode: string | null,
  status?: number,
): Promise<void> {
  if (!isAudited(ctx)) return;
  const id = randomUUID();
  await afterwards(ctx, () => record(ctx, id, mutation, errorCode, status));
  ctx.request.http?.entries.push({ id, succeeded: errorCode === null });
}

/** For a mutation that is not one transaction, such as one that calls a payment provider. */
export function auditSuccess(ctx: Context, mutation: AuditedMutation): Promise<void> {
  return recordAfterwards(ctx, mutation, null);
}

export function auditFailure(
  ctx: Context,
  mutation: AuditedMutation,
  errorCode: string,
  status?: number,
): Promise<void> {
  return recordAfterwards(outsideTransaction(ctx), mutation, errorCode, status);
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
