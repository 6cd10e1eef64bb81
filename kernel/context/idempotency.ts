import { stringify } from "safe-stable-stringify";
import sql, { type Sql } from "sql-template-tag";
import type { Actor } from "../access/actor";
import { waitingLonger } from "../database/lock-waits";
import { withPlainText } from "../inputs/inputs";
import { sha256 } from "../runtime/vault";
import { SECOND } from "../values/clock";
import { fromDatedJson, toDatedJson } from "../values/dated-json";
import { conflict, gone } from "../values/errors";
import type { Context } from "./context";
import { transact } from "./transact";
import type { Transaction } from "./transaction";

export interface KeyedRequest {
  readonly key: string;
  readonly operation: string;
  readonly tenantId: string | null;
  readonly input: unknown;
  /** For a result that tells of a failure. Its effects commit, but the key is free for another try. */
  isFailure?(result: never): boolean;
}

interface Earlier {
  readonly inputHash: string;
  readonly attemptId: string | null;
  readonly result: string | null;
}

/** A session's token changes hourly, so a person is their user. An access token has rights of its own. */
function callerOf({ credential, userId }: Actor): string {
  if (credential === null) return "anonymous";
  return credential.kind === "access_token" || userId === null ? credential.id : userId;
}

/** One for each key that names the request, its own first. */
function scopesOf(ctx: Context, { tenantId, operation, key }: KeyedRequest): string[] {
  const keys = new Set([key, ...(ctx.request.otherKeys ?? [])]);
  return [...keys].map((each) => sha256(JSON.stringify([tenantId, callerOf(ctx.actor), operation, each])));
}

const FOR_THE_FIRST = { milliseconds: 30 * SECOND, awaited: "an earlier request with this idempotency key" };

function hashOf(ctx: Context, input: unknown): string {
  return ctx.vault.hash("idempotency", stringify(input) ?? "");
}

/** Takes one key, or returns what an earlier request left. The insert waits for an overlapping one to end. */
async function claimKey(tx: Transaction, request: KeyedRequest, scope: string): Promise<Earlier | null> {
  const inputHash = hashOf(tx, withPlainText(request.input));
  const claiming = tx.row(sql`
    insert into kernel.idempotency_keys (scope, tenant_id, input_hash, created_at)
    values (${scope}, ${request.tenantId}, ${inputHash}, ${tx.clock.now()})
    on conflict do nothing returning 1`);
  if (await waitingLonger({ lock: scope, ...FOR_THE_FIRST }, claiming)) return null;
  const earlier = await tx.row<Earlier>(sql`
    select input_hash as "inputHash", attempt_id as "attemptId", result
    from kernel.idempotency_keys where scope = ${scope}`);
  // An old key can be pruned between the two statements, and is then as free as any other.
  if (!earlier) return claimKey(tx, request, scope);
  // 0.1.0 hashed the input as it was sent.
  if (earlier.inputHash !== inputHash && earlier.inputHash !== hashOf(tx, request.input)) {
    throw conflict("IDEMPOTENCY_KEY_REUSED", "This idempotency key was already used with different input");
  }
  return earlier;
}

/** Takes all of the request's keys. If one has been used, the request is a repeat, and the others now name it too. */
async function claim(tx: Transaction, request: KeyedRequest): Promise<Earlier | null> {
  const scopes = scopesOf(tx, request);
  const left = new Map<string, Earlier | null>();
  // In one order, so that requests with the same keys cannot deadlock.
  for (const scope of scopes.toSorted()) left.set(scope, await claimKey(tx, request, scope));
  const earlier = scopes.map((scope) => left.get(scope)).find(Boolean) ?? null;
  const unused = scopes.filter((scope) => !left.get(scope));
  if (earlier && unused.length > 0)
    tx.write(sql`
      update kernel.idempotency_keys set attempt_id = ${earlier.attemptId}, result = ${earlier.result}
      where scope = any(${unused}::text[])`);
  return earlier;
}

/** Stands in for a result that held a person's data. Its key stays, or a repeat would do the work again. */
const ERASED_RESULT = "erased";
const ERASE_BATCH = 1000;

/** Erases those of the next stored results that are wanted. Returns where to go on from, or null at the end. */
export async function eraseResults(
  tx: Transaction,
  among: Sql,
  isWanted: (json: string, tenantId: string | null) => boolean,
  after: string,
): Promise<string | null> {
  const rows = await tx.rows<{ scope: string; tenantId: string | null; result: string }>(sql`
    select scope, tenant_id as "tenantId", result from kernel.idempotency_keys
    where ${among} and scope > ${after} and result <> ${ERASED_RESULT} order by scope limit ${ERASE_BATCH}`);
  const scopes = rows.filter((row) => isWanted(tx.vault.open(row.result), row.tenantId)).map(({ scope }) => scope);
  tx.write(sql`update kernel.idempotency_keys set result = ${ERASED_RESULT} where scope = any(${scopes}::text[])`);
  return rows.length < ERASE_BATCH ? null : String(rows.at(-1)?.scope);
}

function recall<Result>(ctx: Context, sealed: string): Result {
  if (sealed === ERASED_RESULT)
    throw gone("RESULT_ERASED", "This request was carried out, and its result has been erased with a person's data");
  return fromDatedJson(ctx.vault.open(sealed));
}

/** Stores the result, sealed because it may hold a secret, unless one is there. After the commit, tells which stands. */
function remember<Result>(
  tx: Transaction,
  request: KeyedRequest,
  result: Result,
  attemptId: string | null = null,
): () => Result {
  const ofAttempt = sql`scope = any(${scopesOf(tx, request)}::text[]) and attempt_id is not distinct from ${attemptId}`;
  if (request.isFailure?.(result as never)) {
    tx.write(sql`delete from kernel.idempotency_keys where ${ofAttempt} and result is null`);
    return () => result;
  }
  const sealed = tx.vault.seal(toDatedJson(result));
  const stored = tx.write<{ result: string }>(sql`
    update kernel.idempotency_keys set result = coalesce(result, ${sealed}) where ${ofAttempt} returning result`);
  return () => {
    const first = stored.find((row) => row.result !== sealed);
    return first ? recall(tx, first.result) : result;
  };
}

/** Runs the work once per key. The key, the effect and the result commit together, so a failure leaves none. */
export async function once<Result>(
  tx: Transaction,
  request: KeyedRequest,
  work: () => Promise<Result>,
): Promise<Result> {
  const earlier = await claim(tx, request);
  if (earlier?.result) return recall(tx, earlier.result);
  const result = await work();
  // This transaction made the key's row, so no other result can stand.
  remember(tx, request, result);
  return result;
}

/** Work that must call an outside service, which may never happen inside a transaction. */
export interface OutsideCall<Answer, Result> {
  /** Records the attempt and returns its id. Runs once per key. */
  begin(tx: Transaction): Promise<string>;
  /** Must be safe to repeat: a retry after a crash comes straight here. */
  call(ctx: Context, attemptId: string): Promise<Answer>;
  finish(tx: Transaction, attemptId: string, answer: Answer): Promise<Result>;
}

const inFlight = new Map<string, Promise<unknown>>();

function shared<Result>(name: string, start: () => Promise<Result>): Promise<Result> {
  const flight = (inFlight.get(name) as Promise<Result> | undefined) ?? start().finally(() => inFlight.delete(name));
  inFlight.set(name, flight);
  return flight;
}

export async function onceOutside<Answer, Result>(
  ctx: Context,
  request: KeyedRequest,
  steps: OutsideCall<Answer, Result>,
): Promise<Result> {
  const { attemptId, result } = await transact(ctx, async (tx) => {
    const earlier = await claim(tx, request);
    if (earlier?.attemptId) return { attemptId: earlier.attemptId, result: earlier.result };
    const attemptId = await steps.begin(tx);
    tx.write(sql`
      update kernel.idempotency_keys set attempt_id = ${attemptId} where scope = any(${scopesOf(tx, request)}::text[])`);
    return { attemptId, result: null };
  });
  if (result) return recall(ctx, result);

  // In this process, repeats share one result, and keys that join one attempt share its call. A request in
  // another process meets that call at the service's own key.
  return shared(`result ${attemptId} ${scopesOf(ctx, request)}`, async () => {
    const answer = await shared(`call ${attemptId}`, () => steps.call(ctx, attemptId));
    const standing = await transact(ctx, async (tx) =>
      remember(tx, request, await steps.finish(tx, attemptId, answer), attemptId),
    );
    return standing();
  });
}
