import fc from "fast-check";
import { HOUR, MINUTE } from "../../values/clock";
import { shareRefusal, unitsRefusal } from "./hold-limits";

const LIMITS = { units: 100, unitsPerHour: 200, sharePercent: 25 };
const HOLD = 10 * MINUTE;
const tries = fc.array(fc.record({ after: fc.nat(12 * MINUTE), places: fc.integer({ min: 1, max: 120 }) }), {
  maxLength: 60,
  size: "max",
});
const placesOf = (holds) => holds.reduce((sum, { places }) => sum + places, 0);

test("whatever a visitor tries, they stay within each limit, and a first order that fits is never refused", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 600 }), tries, (capacity, steps) => {
      const past = [];
      let time = 0;
      for (const [batchId, { after, places }] of steps.entries()) {
        time += after;
        const now = new Date(time);
        const wanted = { units: places, places, poolIds: ["show"] };
        const pool = { id: "show", name: "a show", capacity };
        const refusal = unitsRefusal(LIMITS, past, [wanted], now) ?? shareRefusal(LIMITS, pool, past, [wanted], now);
        if (past.length === 0) expect(refusal === null).toBe(places <= LIMITS.units);
        if (!refusal)
          past.push({ ...wanted, batchId, createdAt: now, expiresAt: new Date(time + HOLD), releasedAt: null });
        const since = (span) => past.filter(({ createdAt }) => createdAt > time - span);
        expect(placesOf(since(HOLD))).toBeLessThanOrEqual(LIMITS.units);
        expect(placesOf(since(HOUR))).toBeLessThanOrEqual(LIMITS.unitsPerHour);
        expect(placesOf(since(HOLD).slice(1))).toBeLessThanOrEqual(Math.max(1, capacity / 4));
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});
