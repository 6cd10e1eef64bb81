import { defineSettings, type RateWindow, setting } from "#kernel";

/** The contract's own limit, which does not apply to GraphQL. */
export const appointmentRequests = defineSettings(
  {
    FOYER_APPOINTMENT_REQUESTS_PER_MINUTE: setting.count.default(100),
  },
  (env): RateWindow => ({
    points: env.FOYER_APPOINTMENT_REQUESTS_PER_MINUTE,
    seconds: 60,
    unit: "appointment requests a minute",
  }),
);
