import { defineEnum, type Terms, type ValueOf } from "#kernel";

export const TermsPreset = defineEnum("TermsPreset", "Ready-made terms.", {
  flex: "Free until 2 days before the start, and nothing back after that. A no-show owes the first night.",
  mod: "Free until 8 days before the start, and half back until 3 days before. A no-show owes the first night.",
  nrr: "Not refundable. A no-show owes everything.",
  ticketing: "All back for 7 days after the sale. Later, 90% of the price until 168 hours ahead and 70% until 48.",
});
export type TermsPreset = ValueOf<typeof TermsPreset>;

const FIRST_NIGHT = { percent: 100, firstNightOnly: true };

/** Lines of release 0.1.0 rely on these, so they never change. */
export const TERMS_PRESETS = {
  flex: { tiers: [{ daysAhead: 2, percent: 100 }], noShow: FIRST_NIGHT, rule: "room_flex" },
  mod: {
    tiers: [
      { daysAhead: 8, percent: 100 },
      { daysAhead: 3, percent: 50 },
    ],
    noShow: FIRST_NIGHT,
    rule: "room_mod",
  },
  nrr: { tiers: [], noShow: { percent: 100 }, rule: "room_nrr" },
  ticketing: {
    coolingOffDays: 7,
    tiers: [
      { hoursAhead: 168, percent: 90 },
      { hoursAhead: 48, percent: 70 },
    ],
    lateRefusal: "The session has started, or is less than 48 hours away and the purchase is over 7 days old",
  },
} as const satisfies Record<TermsPreset, Terms>;
