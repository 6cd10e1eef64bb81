import { defineSettings, setting } from "#kernel";

/** Whether people may publish community events. */
export const hostingAllowed = defineSettings(
  {
    FOYER_HOSTING: setting.onOff.default(true),
  },
  (env) => env.FOYER_HOSTING,
);
