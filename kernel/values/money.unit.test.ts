import fc from "fast-check";
import { allocate, basisPointsOf, decimalText, exponentOf, fromDecimal, MAX_AMOUNT, sum, toDecimal } from "./money";

const amount = fc.integer({ min: 0, max: MAX_AMOUNT });

test("exponents follow ISO 4217, but rupiah are whole", () => {
  expect(["BRL", "JPY", "KWD", "IQD", "IDR"].map(exponentOf)).toEqual([2, 0, 3, 3, 0]);
});

test("a share is the nearest whole unit, and a half rounds up", () => {
  expect([basisPointsOf(5, 1000), basisPointsOf(4, 1000), basisPointsOf(-5, 1000)]).toEqual([1, 0, -1]);
  fc.assert(
    fc.property(amount, fc.nat(10_000), (whole, basisPoints) => {
      const error = BigInt(basisPointsOf(whole, basisPoints)) * 10_000n - BigInt(whole) * BigInt(basisPoints);
      return error > -5000n && error <= 5000n;
    }),
    { seed: 1 },
  );
});

test("an allocation loses nothing, and each part is within one unit of its exact share", () => {
  fc.assert(
    fc.property(
      amount,
      fc.array(fc.integer({ min: 1, max: MAX_AMOUNT }), { minLength: 1, maxLength: 20 }),
      (whole, weights) => {
        const parts = allocate(whole, weights);
        expect(sum(parts)).toBe(whole);
        for (const [index, part] of parts.entries())
          expect(Math.abs(part - (whole * weights[index]) / sum(weights))).toBeLessThan(1.01);
      },
    ),
    { seed: 1 },
  );
  expect(allocate(200, [0, 0, 0])).toEqual([66, 67, 67]);
});

test("a sum beyond the safe range throws rather than rounds", () => {
  expect(() => sum([Number.MAX_SAFE_INTEGER, 1])).toThrow("beyond the safe range");
});

test.each([
  [11_200, "BRL", "112.00"],
  [-5, "USD", "-0.05"],
  [150_000, "IDR", "150000"],
  [1, "KWD", "0.001"],
])("%i %s is written %s", (minor, currency, text) => {
  expect(toDecimal({ amount: minor, currency })).toBe(text);
});

test.each([
  [99.89999999999999, "USD", 9990],
  [0.1 + 0.2, "USD", 30],
  [0.1 + 0.2 - 0.3, "USD", 0],
  [0.99999999, "USD", 100],
  [1.00000001, "USD", 100],
  [850_000 * 1.1, "IDR", 935_000],
  [1.005, "KWD", 1005],
  [1.00000002, "USD", null],
  [0.99999998, "USD", null],
  [19.999, "USD", null],
  [4500.5, "JPY", null],
])("%d %s is %p minor units", (amount, currency, minor) => {
  expect(fromDecimal(decimalText(amount), currency)).toBe(minor);
});
