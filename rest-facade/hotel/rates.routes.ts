import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { date, queryInteger } from "../shapes";
import { listQuery, listReply, listVariables, presentList, respeltList, sortBy } from "./lists";
import { toContract, toGraph } from "./spelling";
import { key } from "./value-shapes";

const offerReply = z.object({
  room_type_id: z.int(),
  name: z.string(),
  available: z.int(),
  rates: z.array(
    z.object({
      rate_plan_id: z.int(),
      name: z.string(),
      nights: z.array(z.object({ date, amount: z.number().describe("Before any promo, service and tax.") })),
      total: z.number().describe("With service and tax."),
    }),
  ),
});

const rateReply = z.object({
  room_type_id: z.int(),
  rate_plan_id: z.int(),
  date,
  amount: z.number(),
  min_los: z.int().nullable(),
  max_los: z.int().nullable(),
  cta: z.boolean(),
  ctd: z.boolean(),
  closed: z.boolean(),
});

export const rateRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/availability",
    selectedBy: "check_in",
    summary: "Room types with what is left of them, and their prices for a stay",
    query: listQuery.extend({
      check_in: date.meta({ examples: ["2040-05-01"] }),
      check_out: date.meta({ examples: ["2040-05-04"] }),
      adults: queryInteger(1, 50).optional(),
      children: queryInteger(0, 50).optional(),
      promo_code: z.string().optional(),
      sort: sortBy(["id", "name"]),
    }),
    operation: graphql(
      `query SearchRooms($propertyId: ID, $input: HotelSearchInput!, $first: Int, $after: String, $sort: HotelRoomTypeSortInput) {
        hotelAvailability(propertyId: $propertyId, input: $input, first: $first, after: $after, sort: $sort) {
          nodes {
            roomType { number name } available
            rates { ratePlan { number name } nights { date rate { decimal } } total { decimal } }
          }
          pageInfo { ...PageEnd }
        }
      }`,
      [PageEnd],
    ),
    variables(request) {
      const { check_in, check_out, adults, children, promo_code } = request.query;
      return { ...listVariables(request), input: toGraph({ check_in, check_out, adults, children, promo_code }) };
    },
    reply: listReply(offerReply),
    present: ({ hotelAvailability }, { query }) =>
      presentList(hotelAvailability, query, offerReply, ({ roomType, available, rates }) => ({
        room_type_id: roomType.number,
        name: roomType.name,
        available,
        rates: rates.map(({ ratePlan, nights, total }) => ({
          rate_plan_id: ratePlan.number,
          name: ratePlan.name,
          nights: nights.map((night) => ({ date: night.date, amount: toContract(night.rate) })),
          total: toContract(total),
        })),
      })),
  }),
  route({
    method: "GET",
    path: "/api/v1/rates",
    summary: "Prices and restrictions by date, room type and rate plan",
    query: listQuery.extend({
      room_type_id: key.optional(),
      rate_plan_id: key.optional(),
      from: date.optional(),
      to: date.optional(),
      sort: sortBy(["date", "amount"]),
    }),
    operation: graphql(
      `query ListRates($propertyId: ID, $first: Int, $after: String, $filter: HotelRateFilter, $sort: HotelRateSortInput) {
        hotelRates(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) {
          nodes { roomTypeId: roomType { number } ratePlanId: ratePlan { number } date amount { decimal } minLos maxLos cta ctd closed }
          pageInfo { ...PageEnd }
        }
      }`,
      [PageEnd],
    ),
    variables(request) {
      const { room_type_id, rate_plan_id, from, to } = request.query;
      return { ...listVariables(request), filter: toGraph({ room_type_id, rate_plan_id, from, to }) };
    },
    reply: listReply(rateReply),
    present: ({ hotelRates }, { query }) => respeltList(hotelRates, query, rateReply),
  }),
];
