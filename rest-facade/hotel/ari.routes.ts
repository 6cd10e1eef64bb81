import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { date } from "../shapes";
import { toGraph } from "./spelling";
import { amount, key, propertyIn, text } from "./value-shapes";

const AriFields = graphql(`fragment HotelAriFields on HotelAriResult { updated from to }`);
const ariReply = z.object({ updated: z.int(), from: date, to: date }).meta({ id: "HotelAriResult" });

const channel = text.describe("Who is sending this, for the `ari.synced` event.");
const rate = z.object({ room_type_id: key, rate_plan_id: key });
const restrictions = {
  min_los: z.int().nullish(),
  max_los: z.int().nullish(),
  cta: z.boolean().nullish(),
  ctd: z.boolean().nullish(),
  closed: z.boolean().nullish(),
};
const cell = { room_type_id: 1, rate_plan_id: 1, date: "2040-06-01" };

export const ariRoutes: readonly Route[] = [
  route({
    method: "PATCH",
    path: "/api/v1/rates/bulk",
    summary: "Set one price or set of restrictions on a run of dates",
    body: rate.extend({ from: date, to: date, amount: amount.nullish(), ...restrictions, channel }),
    example: { room_type_id: 1, rate_plan_id: 1, from: "2040-06-01", to: "2040-06-07", amount: 1200000, min_los: 2 },
    operation: graphql(
      `mutation SetRateRange($propertyId: ID, $input: HotelRateRangeInput!, $idempotencyKey: String) {
        setHotelRateRange(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelAriFields }
      }`,
      [AriFields],
    ),
    // A null amount is one that was not given: clients that send every field must not wipe their prices.
    variables: ({ headers, body }) => ({
      ...propertyIn(headers),
      input: { ...toGraph(body), amount: body.amount ?? undefined },
    }),
    reply: ariReply,
    present: ({ setHotelRateRange }) => setHotelRateRange,
  }),
  route({
    method: "PATCH",
    path: "/api/v1/ari/availability",
    summary: "Set how many rooms are left to sell, date by date",
    body: z.object({ updates: z.array(z.object({ room_type_id: key, date, count: z.int() })), channel }),
    example: { updates: [{ room_type_id: 1, date: cell.date, count: 5 }] },
    operation: graphql(
      `mutation SetSellLimits($propertyId: ID, $input: HotelSellLimitsInput!, $idempotencyKey: String) {
        setHotelSellLimits(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelAriFields }
      }`,
      [AriFields],
    ),
    variables: ({ headers, body }) => ({ ...propertyIn(headers), input: toGraph(body) }),
    reply: ariReply,
    present: ({ setHotelSellLimits }) => setHotelSellLimits,
  }),
  route({
    method: "PATCH",
    path: "/api/v1/ari/rates",
    summary: "Set prices, date by date",
    body: z.object({ updates: z.array(rate.extend({ date, amount })), channel }),
    example: { updates: [{ ...cell, amount: 1100000 }] },
    operation: graphql(
      `mutation SetRates($propertyId: ID, $input: HotelRatesInput!, $idempotencyKey: String) {
        setHotelRates(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelAriFields }
      }`,
      [AriFields],
    ),
    variables: ({ headers, body }) => ({ ...propertyIn(headers), input: toGraph(body) }),
    reply: ariReply,
    present: ({ setHotelRates }) => setHotelRates,
  }),
  route({
    method: "PATCH",
    path: "/api/v1/ari/restrictions",
    summary: "Set restrictions, date by date",
    body: z.object({ updates: z.array(rate.extend({ date, ...restrictions })), channel }),
    example: { updates: [{ ...cell, min_los: 3, cta: false }] },
    operation: graphql(
      `mutation SetRestrictions($propertyId: ID, $input: HotelRestrictionsInput!, $idempotencyKey: String) {
        setHotelRestrictions(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelAriFields }
      }`,
      [AriFields],
    ),
    variables: ({ headers, body }) => ({ ...propertyIn(headers), input: toGraph(body) }),
    reply: ariReply,
    present: ({ setHotelRestrictions }) => setHotelRestrictions,
  }),
];
