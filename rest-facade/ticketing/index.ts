import type { Contract } from "../contract";
import { accountRoutes } from "./account.routes";
import { checkInRoutes } from "./check-ins.routes";
import { dayRoutes } from "./days.routes";
import { ticketingDialect } from "./dialect";
import { eventRoutes } from "./events.routes";
import { holdRoutes } from "./holds.routes";
import { orderRoutes } from "./orders.routes";
import { paymentRoutes } from "./payments.routes";
import { policyRoutes } from "./policies.routes";
import { refundRoutes } from "./refunds.routes";
import { seatRoutes } from "./seats.routes";
import { sessionRoutes } from "./sessions.routes";
import { storefrontRoutes } from "./storefront.routes";

export const ticketing: Contract = {
  name: "ticketing",
  domain: "events",
  description:
    "Reserved seats: catalogue, holds, orders, payments, tickets, check-in and refunds. Request keys may be snake_case or camelCase. Amounts are in minor units.",
  dialect: ticketingDialect,
  routes: [
    ...storefrontRoutes,
    ...holdRoutes,
    ...orderRoutes,
    ...paymentRoutes,
    ...checkInRoutes,
    ...refundRoutes,
    ...accountRoutes,
    ...policyRoutes,
    ...eventRoutes,
    ...dayRoutes,
    ...sessionRoutes,
    ...seatRoutes,
  ],
};
