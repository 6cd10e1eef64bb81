import { defineSettings, setting } from "foyer-graph";

export const settings = defineSettings({
  /** Until how many hours before its start a hire is refunded in full. After that, half goes back. */
  FOYER_BICYCLE_NOTICE_HOURS: setting.whole(1, 720).default(24),
});
