import fc from "fast-check";
import { allocate, sum } from "#kernel";
import { mostRefundable } from "./refund-rules";

test("returning tickets one by one, in any order and after any goodwill, adds up to exactly the allowance", () => {
  const prices = fc.array(fc.integer({ min: 0, max: 10 ** 12 }), { minLength: 1, maxLength: 20 });
  fc.assert(
    fc.property(prices, fc.nat(100), fc.nat(100), fc.nat(), (amounts, percent, goodwillPercent, start) => {
      const total = sum(amounts) + 200;
      const allowance = Math.floor((total * percent) / 100);
      const goodwill = Math.floor((allowance * goodwillPercent) / 100);
      const lines = allocate(allowance, amounts).map((share, index) => ({
        id: String(index),
        share,
        cancelledAt: null,
      }));
      const history = { total, refunded: goodwill, refundedWithoutLines: goodwill, lines };
      for (const index of lines.keys()) {
        const line = lines[(start + index) % lines.length];
        history.refunded += mostRefundable(history, [line.id]);
        line.cancelledAt = new Date(0);
      }
      expect(history.refunded).toBe(allowance);
    }),
    { seed: 3 },
  );
});
