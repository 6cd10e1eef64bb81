import fc from "fast-check";
import { toDecimal } from "#kernel";
import { toMinorUnits } from "./read-event";

test("every amount survives its trip through a JSON number", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 0, max: 10 ** 13 }),
      fc.constantFrom("USD", "JPY", "KWD", "IDR"),
      (amount, currency) => toMinorUnits(JSON.parse(toDecimal({ amount, currency })), currency) === amount,
    ),
    { seed: 4, numRuns: 5000 },
  );
});
