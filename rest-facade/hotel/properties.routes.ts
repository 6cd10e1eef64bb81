import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { date } from "../shapes";
import { listQuery, listReply, pageVariables, respeltList, sortBy } from "./lists";
import { toContract, toGraph } from "./spelling";
import { text } from "./value-shapes";

const PropertyFields = graphql(`fragment HotelPropertyFields on HotelProperty {
  id: number name address phone email timezone currency servicePercent taxPercent nightAuditHour active today
}`);

const propertyReply = z
  .object({
    id: z.int(),
    name: z.string(),
    address: z.string().nullable(),
    phone: z.string().nullable(),
    email: z.string().nullable(),
    timezone: z.string(),
    currency: z.string(),
    service_percent: z.number(),
    tax_percent: z.number(),
    night_audit_hour: z.int(),
    active: z.boolean(),
    today: date,
  })
  .meta({ id: "HotelProperty" });

export const propertyRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/properties",
    summary: "The tenant's properties",
    query: listQuery.extend({ q: z.string().optional(), sort: sortBy(["id", "name"]) }),
    operation: graphql(
      `query ListProperties($first: Int, $after: String, $search: String, $sort: HotelPropertySortInput) {
        hotelProperties(first: $first, after: $after, search: $search, sort: $sort) { nodes { ...HotelPropertyFields } pageInfo { ...PageEnd } }
      }`,
      [PropertyFields, PageEnd],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), search: query.q, sort: query.sort }),
    reply: listReply(propertyReply),
    present: ({ hotelProperties }, { query }) => respeltList(hotelProperties, query, propertyReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/properties/{id}",
    summary: "One property",
    operation: graphql(`query GetProperty($id: ID!) { hotelProperty(id: $id) { ...HotelPropertyFields } }`, [
      PropertyFields,
    ]),
    variables: ({ params }) => params,
    reply: propertyReply,
    present: ({ hotelProperty }) => toContract(hotelProperty),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/properties/{id}",
    summary: "Change a property",
    body: z.object({
      name: text,
      address: text,
      phone: text,
      email: text,
      timezone: text,
      service_percent: z.number().nullish(),
      tax_percent: z.number().nullish(),
      night_audit_hour: z.int().nullish(),
      active: z.boolean().nullish(),
    }),
    example: { phone: "+62 274 555 0100" },
    operation: graphql(
      `mutation UpdateProperty($id: ID!, $input: UpdateHotelPropertyInput!, $idempotencyKey: String) {
        updateHotelProperty(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelPropertyFields }
      }`,
      [PropertyFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: propertyReply,
    present: ({ updateHotelProperty }) => toContract(updateHotelProperty),
  }),
  route({
    method: "POST",
    path: "/api/v1/sandbox/reset",
    summary: "Replace a sandbox tenant's hotel data with a sample hotel",
    operation: graphql(
      `mutation ResetSandbox($idempotencyKey: String) { resetHotelSandbox(idempotencyKey: $idempotencyKey) { ...HotelPropertyFields } }`,
      [PropertyFields],
    ),
    reply: propertyReply,
    present: ({ resetHotelSandbox }) => toContract(resetHotelSandbox),
  }),
];
