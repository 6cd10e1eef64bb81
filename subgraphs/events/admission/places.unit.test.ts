import fc from "fast-check";
import { sum } from "#kernel";
import { stripeSizes } from "./places";

test("stripes always add up to their pool", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1_000_000 }), (places) => {
      expect([sum(stripeSizes(places)), Math.min(...stripeSizes(places)) > 0]).toEqual([places, true]);
    }),
    { seed: 3 },
  );
});

test("a pool that grows keeps what is taken of each stripe", () => {
  expect(stripeSizes(50, [49])).toEqual([49, 1]);
  expect(stripeSizes(100, [25, 5])).toEqual([42, 23, 17, 18]);
});
