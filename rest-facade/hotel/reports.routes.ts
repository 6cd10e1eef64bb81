import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { date } from "../shapes";
import { accountType, periodQuery } from "./book-shapes";
import { toContract } from "./spelling";
import { propertyIn } from "./value-shapes";

const rangeQuery = z.object({
  from: date.meta({ examples: ["2040-05-01"] }),
  to: date.meta({ examples: ["2040-05-31"] }),
});

const money = z.number();
const currency = z.string();
const figures = z.object({
  rooms_total: z.int(),
  rooms_out_of_order: z.int(),
  rooms_sold: z.int(),
  occupancy: z.number().describe("A percentage."),
  room_revenue: money,
  adr: money,
  revpar: money,
});
const account = z.object({ account_id: z.int(), code: z.string(), name: z.string() });
const results = z.array(account.extend({ amount: money }));

const ResultFields = graphql(
  `fragment HotelResultFields on HotelAccountResult { accountId: accountNumber code name amount { decimal } }`,
);

const ProductionFields = graphql(`fragment HotelProductionFields on HotelProductionReport {
  from to currency data: rows { source reservations roomNights roomRevenue { decimal } adr { decimal } share }
}`);

const productionReply = z
  .object({
    from: date,
    to: date,
    currency,
    data: z.array(
      z.object({
        source: z.string(),
        reservations: z.int(),
        room_nights: z.int(),
        room_revenue: money,
        adr: money,
        share: z.number().describe("A percentage of room revenue."),
      }),
    ),
  })
  .meta({ id: "HotelProductionReport" });

export const reportRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/reports/daily-revenue",
    summary: "One date's revenue by department, with its occupancy",
    query: z.object({ date: date.meta({ examples: ["2040-05-01"] }) }),
    operation: graphql(`query DailyRevenue($propertyId: ID, $date: Date!) {
        hotelDailyRevenue(propertyId: $propertyId, date: $date) {
          date currency roomsTotal roomsOutOfOrder roomsSold occupancy roomRevenue { decimal } adr { decimal } revpar { decimal }
          rooms { decimal } foodAndDrink { decimal } other { decimal } discounts { decimal } totalRevenue { decimal } service { decimal } tax { decimal }
        }
      }`),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: figures.extend({
      date,
      currency,
      rooms: money,
      food_and_drink: money,
      other: money,
      discounts: money,
      total_revenue: money,
      service: money,
      tax: money,
    }),
    present: ({ hotelDailyRevenue }) => toContract(hotelDailyRevenue),
  }),
  route({
    method: "GET",
    path: "/api/v1/reports/trial-balance",
    summary: "A month's trial balance",
    query: periodQuery,
    operation: graphql(`query TrialBalance($propertyId: ID, $period: String!) {
        hotelTrialBalance(propertyId: $propertyId, period: $period) {
          period currency totalDebit { decimal } totalCredit { decimal }
          data: accounts { accountId: accountNumber code name type opening { decimal } debit { decimal } credit { decimal } balance { decimal } }
        }
      }`),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: z.object({
      period: z.string(),
      currency,
      total_debit: money,
      total_credit: money,
      data: z.array(account.extend({ type: accountType, opening: money, debit: money, credit: money, balance: money })),
    }),
    present: ({ hotelTrialBalance }) => toContract(hotelTrialBalance),
  }),
  route({
    method: "GET",
    path: "/api/v1/reports/profit-loss",
    summary: "A month's profit and loss",
    query: periodQuery,
    operation: graphql(
      `query ProfitAndLoss($propertyId: ID, $period: String!) {
        hotelProfitAndLoss(propertyId: $propertyId, period: $period) {
          period currency revenue { ...HotelResultFields } expenses { ...HotelResultFields } totalRevenue { decimal } totalExpenses { decimal } netProfit { decimal }
        }
      }`,
      [ResultFields],
    ),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: z.object({
      period: z.string(),
      currency,
      revenue: results,
      expenses: results,
      total_revenue: money,
      total_expenses: money,
      net_profit: money,
    }),
    present: ({ hotelProfitAndLoss }) => toContract(hotelProfitAndLoss),
  }),
  route({
    method: "GET",
    path: "/api/v1/reports/occupancy",
    summary: "Occupancy, ADR and RevPAR, night by night and in all",
    query: rangeQuery,
    operation: graphql(`query Occupancy($propertyId: ID, $from: Date!, $to: Date!) {
        hotelOccupancy(propertyId: $propertyId, from: $from, to: $to) {
          from to currency roomsTotal roomsOutOfOrder roomsSold occupancy roomRevenue { decimal } adr { decimal } revpar { decimal }
          data: days { date roomsTotal roomsOutOfOrder roomsSold occupancy roomRevenue { decimal } adr { decimal } revpar { decimal } }
        }
      }`),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: figures.extend({ from: date, to: date, currency, data: z.array(figures.extend({ date })) }),
    present: ({ hotelOccupancy }) => toContract(hotelOccupancy),
  }),
  route({
    method: "GET",
    path: "/api/v1/reports/channel-production",
    summary: "Nights and revenue by channel, each OTA apart",
    query: rangeQuery,
    operation: graphql(
      `query ChannelProduction($propertyId: ID, $from: Date!, $to: Date!) { hotelChannelProduction(propertyId: $propertyId, from: $from, to: $to) { ...HotelProductionFields } }`,
      [ProductionFields],
    ),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: productionReply,
    present: ({ hotelChannelProduction }) => toContract(hotelChannelProduction),
  }),
  route({
    method: "GET",
    path: "/api/v1/reports/source-of-business",
    summary: "Nights and revenue by segment, all OTAs together",
    query: rangeQuery,
    operation: graphql(
      `query SourceOfBusiness($propertyId: ID, $from: Date!, $to: Date!) { hotelSourceOfBusiness(propertyId: $propertyId, from: $from, to: $to) { ...HotelProductionFields } }`,
      [ProductionFields],
    ),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    reply: productionReply,
    present: ({ hotelSourceOfBusiness }) => toContract(hotelSourceOfBusiness),
  }),
];
