import fc from "fast-check";
import { priceNights } from "./price";

test("prices always add up, and an amount off is spent exactly", () => {
  const rates = fc.array(fc.nat(10 ** 9), { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(rates, fc.integer({ min: 1, max: 10 ** 10 }), (amounts, amountOff) => {
      const nights = priceNights(
        amounts.map((rate) => ({ position: 0, rate })),
        { servicePercent: 7.5, taxPercent: 10 },
        { amountOff },
      );
      const sumOf = (field) => nights.reduce((sum, night) => sum + night[field], 0);
      expect(sumOf("discount")).toBe(Math.min(amountOff, sumOf("rate")));
      for (const { rate, discount, service, tax, total } of nights)
        expect([discount <= rate, total]).toEqual([true, rate - discount + service + tax]);
    }),
    { seed: 1 },
  );
});
