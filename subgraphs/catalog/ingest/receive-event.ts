import { randomUUID } from "node:crypto";
import {
  actingTenant,
  applyChanges,
  type Context,
  conflict,
  DAY,
  HOUR,
  later,
  type Schedule,
  sha256,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import { notAuthentic, verifyRequest } from "../signing/verify-request";
import { announceEvent, type EventReport, type IngestEvent, IngestEvents, newEvent } from "./event.entity";
import { IngestKeys } from "./ingest-key.entity";
import { processEvent } from "./process-event";
import { readEvent } from "./read-event";

const KEY_LIFETIME = 35 * DAY;

export interface Receipt {
  readonly event: IngestEvent;
  readonly isRepeat: boolean;
}

function sameEvent(
  tx: Transaction,
  tenantId: string,
  { source, reference, type, eventTime }: EventReport,
): Promise<IngestEvent | null> {
  return tx.findOne(IngestEvents, { tenantId, source, reference, type, eventTime });
}

/** Ties the key to the event, unless it is still tied to another. An overlapping request waits at the insert. */
async function bindKey(tx: Transaction, { tenantId, id }: IngestEvent, key: string): Promise<void> {
  const now = tx.clock.now();
  const name = { tenantId, digest: sha256(key) };
  const fresh = { eventId: id, expiresAt: later(now, KEY_LIFETIME) };
  const bound = await tx.lockOrInsert(IngestKeys, name, { id: randomUUID(), ...name, ...fresh });
  if (bound.expiresAt < now) applyChanges(bound, fresh);
  if (bound.eventId !== id)
    throw conflict(
      "IDEMPOTENCY_KEY_REUSED",
      "This x-idempotency-key was used for another source, reference, event type or event time",
    );
}

async function storeOnce(tx: Transaction, tenantId: string, report: EventReport, key: string): Promise<Receipt> {
  const fresh = newEvent(tenantId, report, tx.clock.now());
  const [keptOut] = await tx.insertUnlessTaken(IngestEvents, [fresh]);
  const earlier = keptOut && (await sameEvent(tx, tenantId, report));
  await bindKey(tx, earlier ?? fresh, key);
  if (earlier) return { event: earlier, isRepeat: true };
  announceEvent(tx, fresh);
  tx.enqueue(processEvent, { eventId: fresh.id });
  return { event: fresh, isRepeat: false };
}

/** Checks and stores a channel's event. It and its job are in the database before the sender hears back. */
export async function receiveEvent(ctx: Context, request: SignedRequest, path: string): Promise<Receipt> {
  const tenantId = actingTenant(ctx.actor);
  const { idempotencyKey, keys } = await verifyRequest(ctx, tenantId, request, path);
  const report = readEvent(request, ctx.settings.bodyDepth);
  if (!keys.some(({ source }) => !source || source === report.source)) {
    throw notAuthentic("SOURCE_NOT_ALLOWED", `This signing key may not sign events of ${report.source.toUpperCase()}`);
  }
  return transact(ctx, (tx) => storeOnce(tx, tenantId, report, idempotencyKey));
}

/** Lapsed nonces and keys already count for nothing. Events stay, because bookings are derived from them. */
export const purgeIngestKeys: Schedule = {
  name: "purge-tour-ingest-keys",
  everyMilliseconds: HOUR,
  async run(ctx) {
    await ctx.rows(sql`delete from catalog.ingest_nonces where expires_at < ${ctx.clock.now()}`);
    await ctx.rows(sql`delete from catalog.ingest_keys where expires_at < ${ctx.clock.now()}`);
  },
};
