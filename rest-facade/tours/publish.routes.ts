import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { one } from "./value-shapes";

const JobFields = graphql(
  `fragment TourJob on TourPublishJob { id status itemCount checksum note failureReason publishedAt createdAt }`,
);

const jobReply = one(
  z
    .object({
      jobId: uuid,
      status: z.enum(["QUEUED", "RUNNING", "PUBLISHED", "FAILED"]),
      itemCount: z.int(),
      checksum: z.string(),
      note: z.string().nullable(),
      failureReason: z.string().nullable(),
      publishedAt: dateTime.nullable(),
      createdAt: dateTime,
    })
    .meta({ id: "TourPublishJob" }),
);

function presentJob({ id, ...job }: ResultOf<typeof JobFields>): z.input<typeof jobReply> {
  return { data: { jobId: id, ...job } };
}

export const publishRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/catalog/publish/jobs",
    summary: "Publish drafts, all or none",
    body: z.object({
      itemIds: z.array(z.string()).nullish().describe("Every item, if left out or empty."),
      note: z.string().nullish(),
    }),
    example: { note: "Dry season prices" },
    operation: graphql(
      `mutation Publish($input: PublishToursInput, $idempotencyKey: String) {
        publishTours(input: $input, idempotencyKey: $idempotencyKey) { ...TourJob }
      }`,
      [JobFields],
    ),
    variables: ({ body }) => ({ input: { tourIds: body.itemIds, note: body.note } }),
    statuses: [202],
    reply: jobReply,
    present: ({ publishTours }) => presentJob(publishTours),
  }),
  route({
    method: "GET",
    path: "/v1/catalog/publish/jobs/{jobId}",
    summary: "How far a publish job has come",
    operation: graphql(`query GetPublishJob($jobId: ID!) { tourPublishJob(id: $jobId) { ...TourJob } }`, [JobFields]),
    variables: ({ params }) => params,
    reply: jobReply,
    present: ({ tourPublishJob }) => presentJob(tourPublishJob),
  }),
  route({
    method: "POST",
    path: "/v1/catalog/publish/jobs/{jobId}/retry",
    summary: "Run a failed publish job again",
    operation: graphql(
      `mutation RetryPublishJob($jobId: ID!, $idempotencyKey: String) {
        retryTourPublishJob(id: $jobId, idempotencyKey: $idempotencyKey) { ...TourJob }
      }`,
      [JobFields],
    ),
    variables: ({ params }) => params,
    statuses: [202],
    reply: jobReply,
    present: ({ retryTourPublishJob }) => presentJob(retryTourPublishJob),
  }),
];
