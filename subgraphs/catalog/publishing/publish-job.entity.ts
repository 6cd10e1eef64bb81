import {
  column,
  defineEnum,
  defineTable,
  defineTopic,
  type Loader,
  loaderById,
  type RowOf,
  States,
  type Topic,
  type ValueOf,
} from "#kernel";

export const PublishStatus = defineEnum("TourPublishStatus", "How far a publish job has come.", {
  queued: "Waiting for a worker.",
  running: "Being checked and published.",
  published: "All of its tours are published.",
  failed: "None of its tours was published. It can be retried.",
});
export type PublishStatus = ValueOf<typeof PublishStatus>;

export const publishStates: States<PublishStatus> = new States("publish job", "PUBLISH_JOB_NOT_FAILED", {
  queued: ["running", "failed"],
  running: ["running", "published", "failed"],
  published: [],
  failed: ["queued"],
});

export const PublishJobs = defineTable("catalog.publish_jobs", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** Null for the whole catalogue. */
  itemIds: column.json<string[]>().nullable(),
  note: column.text().nullable(),
  status: column.text().$type<PublishStatus>(),
  itemCount: column.integer(),
  checksum: column.text(),
  /** Of the drafts' revisions and not their content, so that an edit that is undone can be published again. */
  fingerprint: column.text(),
  failureReason: column.text().nullable(),
  publishedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type PublishJob = RowOf<typeof PublishJobs>;

export const loadPublishJob: Loader<PublishJob | null> = loaderById(PublishJobs);

export const publishEnded: Topic<{ jobId: string; status: PublishStatus; itemCount: number }> = defineTopic(
  "tour_catalog.publish_ended",
  { role: "staff", scope: "catalog.read" },
);
