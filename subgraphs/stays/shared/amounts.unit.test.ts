import fc from "fast-check";
import { addDays, datesIn, daysBetween } from "#kernel";
import { toMajor, toMinor } from "./amounts";

test("amounts and dates survive the round trip", () => {
  fc.assert(
    fc.property(fc.nat(10 ** 9), fc.constantFrom("IDR", "BRL", "KWD"), fc.nat(730), (minor, currency, days) => {
      expect(toMinor(String(toMajor(minor, currency)), currency, "amount")).toBe(minor);
      const to = addDays("2031-12-30", days);
      expect([daysBetween("2031-12-30", to), datesIn({ from: "2031-12-30", to }).at(-1)]).toEqual([days, to]);
    }),
    { seed: 1 },
  );
});
