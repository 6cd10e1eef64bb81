import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  applyChanges,
  defineInput,
  id,
  invalidField,
  isUuid,
  type Job,
  optional,
  ownedOrNotFound,
  prose,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { Tours } from "../tours/tour.entity";
import { type PublishJob, PublishJobs, publishEnded, publishStates } from "./publish-job.entity";
import { obstacleTo, summarise, takeSnapshots } from "./snapshot";

export const PublishInput = defineInput("PublishToursInput", "Which drafts to publish.", {
  tourIds: optional(z.array(id).max(1000, "must have at most 1000 items")).describe(
    "The tours. All of them if left out or empty.",
  ),
  note: optional(prose(1000)).describe("Why, for the record."),
});
export type PublishInput = z.output<typeof PublishInput>;

function lockPublishing(tx: Transaction, tenantId: string): Promise<void> {
  return tx.lockName(`tour-publish:${tenantId}`);
}

function end(tx: Transaction, job: Managed<PublishJob>, failureReason: string | null): void {
  publishStates.move(job, failureReason ? "failed" : "published");
  applyChanges(job, { failureReason, publishedAt: failureReason ? null : tx.clock.now() });
  tx.publish(publishEnded, job.tenantId, { jobId: job.id, status: job.status, itemCount: job.itemCount });
}

async function publish(tx: Transaction, job: Managed<PublishJob>): Promise<void> {
  await lockPublishing(tx, job.tenantId);
  const snapshots = await takeSnapshots(tx, job.tenantId, job.itemIds ?? null);
  applyChanges(job, summarise(snapshots));
  const obstacle = await obstacleTo(tx, job.tenantId, snapshots);
  if (!obstacle) {
    await tx.rows(sql`delete from catalog.published_items where id = any(${snapshots.map((tour) => tour.id)}::uuid[])`);
    await tx.insertMany(
      Tours,
      snapshots.map((tour) => ({ ...tour, publishedAt: tx.clock.now() })),
    );
  }
  end(tx, job, obstacle);
}

export const publishTours: Job<{ jobId: string }> = {
  name: "publish-tours",
  retryDelays: [2 * SECOND, 10 * SECOND, 60 * SECOND],
  async run(ctx, { jobId }, earlierTries) {
    const ifUnfinished = (step: (tx: Transaction, job: Managed<PublishJob>) => unknown): Promise<void> =>
      transact(ctx, async (tx) => {
        const job = await tx.lock(PublishJobs, jobId);
        if (job && publishStates.allows(job.status, "running")) await step(tx, job);
      });
    try {
      await ifUnfinished((_tx, job) => publishStates.move(job, "running"));
      await ifUnfinished(publish);
    } catch (error) {
      if (earlierTries >= publishTours.retryDelays.length) {
        await ifUnfinished((tx, job) => end(tx, job, `An internal error, logged under ${ctx.request.id}`));
      }
      throw error;
    }
  },
};

export async function requestPublish(tx: Transaction, { tourIds = [], note }: PublishInput): Promise<PublishJob> {
  const tenantId = actingTenant(tx.actor);
  await lockPublishing(tx, tenantId);
  const itemIds = tourIds.length > 0 ? [...new Set(tourIds.filter(isUuid))] : null;
  const snapshots = await takeSnapshots(tx, tenantId, itemIds);
  const known = new Set(snapshots.map((tour) => tour.id));
  const stray = tourIds.findIndex((given) => !known.has(given));
  if (stray >= 0) throw invalidField(`input.tourIds.${stray}`, "names no tour in the catalogue");

  const summary = summarise(snapshots);
  const first = await tx.findOne(
    PublishJobs,
    { tenantId, fingerprint: summary.fingerprint },
    { orderBy: { createdAt: "asc", id: "asc" } },
  );
  if (first) return first;

  const job = await tx.insert(PublishJobs, {
    id: randomUUID(),
    tenantId,
    itemIds,
    note: note || null,
    status: "queued",
    ...summary,
    failureReason: null,
    publishedAt: null,
    createdAt: tx.clock.now(),
  });
  tx.enqueue(publishTours, { jobId: job.id });
  return job;
}

export async function retryPublish(tx: Transaction, jobId: string): Promise<PublishJob> {
  const job = ownedOrNotFound(tx.actor, await tx.lock(PublishJobs, jobId), "Publish job");
  publishStates.move(job, "queued");
  job.failureReason = null;
  tx.enqueue(publishTours, { jobId: job.id });
  return job;
}
