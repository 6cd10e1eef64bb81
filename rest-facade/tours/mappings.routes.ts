import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime, uuid } from "../shapes";
import { BookingFields, bookingReply, presentBooking } from "./booking-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { CHANNELS, channel, one } from "./value-shapes";

const MAPPINGS = "/v1/channel-mappings";
const STATUSES = ["MAPPED", "UNMAPPED", "REVIEW_REQUIRED"] as const;
const fieldNames = { channel: "channelCode", status: "mappingStatus" };

const MappingFields = graphql(`fragment TourMapping on TourChannelMapping {
  id entityType channel externalRefKind externalRef entityKey status createdAt updatedAt
}`);

const mappingReply = z
  .object({
    mappingId: uuid,
    entityType: z.string(),
    channelCode: z.enum(CHANNELS),
    externalRefKind: z.string(),
    externalRef: z.string(),
    entityKey: z.string().nullable(),
    mappingStatus: z.enum(STATUSES),
    createdAt: dateTime,
    updatedAt: dateTime,
  })
  .meta({ id: "TourChannelMapping" });

function presentMapping({
  id,
  channel: channelCode,
  status,
  ...mapping
}: ResultOf<typeof MappingFields>): z.input<typeof mappingReply> {
  return { mappingId: id, channelCode, ...mapping, mappingStatus: status };
}

const entityType = z.string().describe("CATALOG_PRODUCT, CATALOG_VARIANT or LEGACY_PACKAGE, or a type of your own.");
const externalRefKind = z.string().describe("BOOKING_REF for one booking. Any other kind is a product's code.");
const mappingChanges = z.object({
  entityType: entityType.nullish(),
  channelCode: channel.nullish(),
  externalRefKind: externalRefKind.nullish(),
  externalRef: z.string().nullish(),
  entityKey: z
    .union([z.string(), z.int().transform(String)])
    .nullish()
    .describe("An item's or a variant's id, or a legacy number."),
  mappingStatus: choice(STATUSES).nullish(),
});

export const mappingRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: MAPPINGS,
    summary: "Channel mappings, newest first",
    query: pageQuery.extend({
      channelCode: channel.optional(),
      mappingStatus: choice(STATUSES).optional(),
      entityType: z.string().optional(),
      externalRef: z.string().optional(),
    }),
    operation: graphql(
      `query ListMappings($filter: TourChannelMappingFilter, $first: Int, $skip: Int) {
        tourChannelMappings(filter: $filter, first: $first, skip: $skip) { totalCount nodes { ...TourMapping } }
      }`,
      [MappingFields],
    ),
    variables: ({ query }) => ({
      filter: {
        channel: query.channelCode,
        status: query.mappingStatus,
        entityType: query.entityType,
        externalRef: query.externalRef,
      },
      ...pageVariables(query),
    }),
    reply: listReply(mappingReply),
    present: ({ tourChannelMappings }, { query }) => presentList(tourChannelMappings, query, presentMapping),
  }),
  route({
    method: "POST",
    path: MAPPINGS,
    summary: "Map a channel's reference, and resolve the bookings that wait for it",
    body: mappingChanges.extend({ entityType, channelCode: channel, externalRefKind, externalRef: z.string() }),
    example: {
      entityType: "CATALOG_VARIANT",
      channelCode: "GYG",
      externalRefKind: "PRODUCT_REF",
      externalRef: "T-40417",
      mappingStatus: "UNMAPPED",
    },
    fieldNames,
    operation: graphql(
      `mutation CreateMapping($input: CreateTourChannelMappingInput!, $idempotencyKey: String) {
        createTourChannelMapping(input: $input, idempotencyKey: $idempotencyKey) { created mapping { ...TourMapping } }
      }`,
      [MappingFields],
    ),
    variables: ({ body: { channelCode, mappingStatus, ...rest } }) => ({
      input: { ...rest, channel: channelCode, status: mappingStatus },
    }),
    statuses: [201, 200],
    statusOf: ({ createTourChannelMapping }) => (createTourChannelMapping.created ? 201 : 200),
    reply: one(mappingReply),
    present: ({ createTourChannelMapping }) => ({ data: presentMapping(createTourChannelMapping.mapping) }),
  }),
  route({
    method: "PATCH",
    path: `${MAPPINGS}/{id}`,
    summary: "Change a mapping",
    body: mappingChanges,
    example: { mappingStatus: "REVIEW_REQUIRED" },
    fieldNames,
    operation: graphql(
      `mutation UpdateMapping($id: ID!, $input: UpdateTourChannelMappingInput!, $idempotencyKey: String) {
        updateTourChannelMapping(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...TourMapping }
      }`,
      [MappingFields],
    ),
    variables: ({ params, body: { channelCode, mappingStatus, ...rest } }) => ({
      ...params,
      input: { ...rest, channel: channelCode, status: mappingStatus },
    }),
    reply: one(mappingReply),
    present: ({ updateTourChannelMapping }) => ({ data: presentMapping(updateTourChannelMapping) }),
  }),
  route({
    method: "GET",
    path: `${MAPPINGS}/unmapped`,
    summary: "Bookings that have no package, each with the reference to map",
    query: pageQuery.extend({ channelCode: channel.optional() }),
    operation: graphql(
      `query ListUnmapped($channel: TourChannel, $first: Int, $skip: Int) {
        tourBookings(filter: { isUnmapped: true, channel: $channel }, first: $first, skip: $skip) {
          totalCount nodes { ...OpsBooking referenceToMap { externalRefKind externalRef } }
        }
      }`,
      [BookingFields],
    ),
    variables: ({ query }) => ({ channel: query.channelCode, ...pageVariables(query) }),
    reply: listReply(
      bookingReply.extend({ externalRefKind, externalRef: z.string(), mappingStatus: z.literal("UNMAPPED") }),
    ),
    present: ({ tourBookings }, { query }) =>
      presentList(tourBookings, query, (booking) => ({
        ...presentBooking(booking),
        ...booking.referenceToMap,
        mappingStatus: "UNMAPPED" as const,
      })),
  }),
];
