import type { Contract } from "../contract";
import { analyticsRoutes } from "./analytics.routes";
import { availabilityRoutes } from "./availability.routes";
import { bookingRoutes } from "./bookings.routes";
import { customerRoutes } from "./customers.routes";
import { appointmentsDialect } from "./dialect";
import { onboardingRoutes } from "./onboarding.routes";
import { paymentRoutes } from "./payments.routes";
import { resourceRoutes } from "./resources.routes";
import { serviceRoutes } from "./services.routes";
import { tenantRoutes } from "./tenants.routes";

export const appointments: Contract = {
  name: "appointments",
  domain: "appointments",
  description:
    "Appointments: onboarding, services, resources, slots, bookings, payment on attendance, customers and analytics. Amounts are in minor units.",
  dialect: appointmentsDialect,
  routes: [
    ...onboardingRoutes,
    ...tenantRoutes,
    ...serviceRoutes,
    ...resourceRoutes,
    ...availabilityRoutes,
    ...customerRoutes,
    ...bookingRoutes,
    ...paymentRoutes,
    ...analyticsRoutes,
  ],
};
