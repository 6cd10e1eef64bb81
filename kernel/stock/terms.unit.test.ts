import fc from "fast-check";
import { changeDeadlineOf, dateIn, daysBetween, HOUR, instantIn, later, refundSteps } from "#kernel";

test("notice in days counts the zone's calendar days, across clock changes too", () => {
  const zones = fc.constantFrom("Europe/Lisbon", "America/Santiago", "Australia/Lord_Howe", "Asia/Jakarta");
  fc.assert(
    fc.property(zones, fc.nat(365 * 24), fc.nat(9), fc.nat(12 * 48), (timezone, hour, daysAhead, halfHours) => {
      const startsAt = later(new Date("2030-01-01T00:00Z"), hour * HOUR);
      const now = later(startsAt, (-halfHours * HOUR) / 2);
      const steps = refundSteps({ tiers: [{ daysAhead, percent: 100 }] }, { startsAt, timezone, soldAt: now }, now);
      expect(steps.length > 0).toBe(daysBetween(dateIn(now, timezone), dateIn(startsAt, timezone)) >= daysAhead);
    }),
    { seed: 16, numRuns: 300 },
  );
});

test("cooling off comes first, and a tier that it outlasts is left out", () => {
  const at = (date) => instantIn(date, "12:00", "UTC");
  const terms = {
    coolingOffDays: 7,
    tiers: [
      { hoursAhead: 168, percent: 90 },
      { hoursAhead: 48, percent: 70 },
    ],
  };
  const sale = { soldAt: at("2030-01-01"), startsAt: at("2030-01-12"), timezone: "UTC" };
  expect(refundSteps(terms, sale, sale.soldAt).map(({ until, percent }) => [until, percent])).toEqual([
    [at("2030-01-08"), 100],
    [at("2030-01-10"), 70],
  ]);
  const isChangeable = (more) =>
    ["2030-01-08", "2030-01-09"].map((date) => changeDeadlineOf({ ...terms, ...more }, sale, at(date)) !== null);
  expect([isChangeable({}), isChangeable({ changeDeadline: { daysAhead: 1 } })]).toEqual([
    [true, false],
    [true, true],
  ]);
});
