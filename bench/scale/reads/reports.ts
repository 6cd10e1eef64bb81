import { DateTime } from "luxon";
import { CHART } from "../../../subgraphs/stays/ledger/account.entity";
import { RATE, ROOM_TYPES, SOLD_PER_TYPE } from "../seed/hotel";
import { BILL, BILLS_A_DAY, LINES_PER_BILL } from "../seed/journal";
import { CARD_EVERY, VISIT_PRICE, VISITS_A_DAY } from "../seed/salon";
import { ORDER_TOTAL, ORDERS_A_DAY } from "../seed/shop";
import { dateOf, type World } from "../world";
import type { Read, Reads } from "./read";

interface Month {
  readonly period: string;
  readonly from: string;
  readonly to: string;
  readonly days: number;
  /** From its first day to today, both included. */
  readonly daysSince: number;
}

/** One of the last six whole months, which both databases have. */
function monthOf(world: World, variant: number): Month {
  const today = DateTime.fromISO(dateOf(world, 0), { zone: "utc" });
  const first = today.startOf("month").minus({ months: 1 + (variant % 6) });
  const [period, days] = [first.toFormat("yyyy-MM"), Number(first.daysInMonth)];
  return { period, from: `${period}-01`, to: `${period}-${days}`, days, daysSince: today.diff(first, "days").days + 1 };
}

/** A report of the ledger's, whose total is `perBill` for each of the restaurant's bills in the month. */
function ledgerReport(field: string, figure: string, perBill: number, by = ""): Read {
  return (world, variant) => {
    const { from, to, days } = monthOf(world, variant);
    const figures = `{ figure: ${figure} { amount } }`;
    return {
      path: "/graphql",
      body: {
        query: `query Report($from: Date!, $to: Date!) {
          report: ${field}(from: $from, to: $to ${by && `by: ${by}`}) { rows ${figures} totals ${figures} } }`,
        variables: { from, to },
      },
      digest: ({ data }: { data: { report: { totals: { figure: { amount: number } }[] } } }) =>
        data.report.totals.map((total) => total.figure.amount),
      expected: [days * BILLS_A_DAY * perBill],
    };
  };
}

export const ledgerReports: Reads = {
  salesByDay: ledgerReport("salesReport", "gross", BILL.paid, "DAY"),
  salesByKind: ledgerReport("salesReport", "net", BILL.food, "KIND"),
  salesByProduct: ledgerReport("salesReport", "net", BILL.food, "PRODUCT"),
  taxes: ledgerReport("taxReport", "tax", BILL.paid - BILL.revenue),
  payments: ledgerReport("paymentReport", "net", BILL.paid),
};

export const reports: Reads = {
  occupancy(world, variant) {
    const { from, to, days } = monthOf(world, variant);
    return {
      path: `/api/v1/reports/occupancy?from=${from}&to=${to}`,
      digest: (report: { room_revenue: number; data: unknown[] }) => [report.data.length, report.room_revenue],
      expected: [days, days * ROOM_TYPES * SOLD_PER_TYPE * RATE],
    };
  },
  channelProduction(world, variant) {
    const { from, to, days } = monthOf(world, variant);
    return {
      path: `/api/v1/reports/channel-production?from=${from}&to=${to}`,
      digest: ({ data }: { data: { room_nights: number }[] }) =>
        data.reduce((nights, row) => nights + row.room_nights, 0),
      expected: days * ROOM_TYPES * SOLD_PER_TYPE,
    };
  },
  profitAndLoss(world, variant) {
    const { period, days } = monthOf(world, variant);
    return {
      path: `/api/v1/reports/profit-loss?period=${period}`,
      digest: (report: { net_profit: number }) => report.net_profit,
      expected: days * BILLS_A_DAY * BILL.revenue,
    };
  },
  trialBalance(world, variant) {
    const { period, days, daysSince } = monthOf(world, variant);
    const earlierBills = world.rows / LINES_PER_BILL - daysSince * BILLS_A_DAY;
    return {
      path: `/api/v1/reports/trial-balance?period=${period}`,
      digest: ({ data }: { data: { code: string; opening: number; debit: number }[] }) =>
        data.filter(({ code }) => code === CHART.cash.code).map(({ opening, debit }) => [opening, debit]),
      expected: [[earlierBills * BILL.paid, days * BILLS_A_DAY * BILL.paid]],
    };
  },
  appointmentRevenue(world, variant) {
    const { from, to, days } = monthOf(world, variant);
    return {
      path: `/api/v1/analytics/revenue?start_date=${from}&end_date=${to}`,
      digest: ({ data }: { data: { total_revenue_cents: number } }) => data.total_revenue_cents,
      expected: (days * VISITS_A_DAY * VISIT_PRICE) / CARD_EVERY,
    };
  },
  sales(world, variant) {
    const { from, to, days } = monthOf(world, variant);
    return {
      path: "/graphql",
      body: {
        query: `query Sales($from: Date!, $to: Date!) {
          salesByDay(from: $from, to: $to) { total { net { amount } } days { date figures { orders net { amount } } } } }`,
        variables: { from, to },
      },
      digest: ({ data }: { data: { salesByDay: { total: { net: { amount: number } } }[] } }) =>
        data.salesByDay.map(({ total }) => total.net.amount),
      expected: [days * ORDERS_A_DAY * ORDER_TOTAL],
    };
  },
};
