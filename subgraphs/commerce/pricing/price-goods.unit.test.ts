import fc from "fast-check";
import { addUp, allocateByRemainder, sum, sumOf, takeShare } from "#kernel";
import { priceAsGiven, priceGoods } from "./price-goods";

const rule = (method, figure, more) => ({
  id: `${method} ${figure}`,
  name: method,
  isTax: true,
  accountCode: "2-1120",
  method,
  basisPoints: method === "per_adult_night" ? null : figure,
  amount: method === "per_adult_night" ? figure : null,
  currency: method === "per_adult_night" ? "EUR" : null,
  appliesTo: null,
  onExtras: false,
  onServiceFee: false,
  ...more,
});
const goods = (prices, more) => ({ kind: "tour", currency: "EUR", countsAs: ["a"], prices, ...more });
const code = (more) => ({
  id: "p",
  code: "P",
  percentOff: null,
  amountOff: null,
  currency: "EUR",
  minNights: 1,
  appliesTo: null,
  ...more,
});
const policy = { feeBasisPoints: 1000, fixedFee: 200, currency: "EUR" };
const partsOf = (priced) => priced.flatMap(({ parts }) => parts);

const money = fc.oneof(fc.nat(5), fc.nat(10 ** 9));
const selection = fc.constantFrom(null, { kinds: ["room"], productIds: [] }, { kinds: [], productIds: ["a", "x1"] });
const anyRules = fc
  .array(
    fc.tuple(
      fc.constantFrom("included", "added", "compound", "per_adult_night"),
      fc.integer({ min: 1, max: 10_000 }),
      fc.record({ appliesTo: selection, onExtras: fc.boolean(), onServiceFee: fc.boolean() }),
    ),
    { maxLength: 5 },
  )
  .map((all) =>
    all.map(([method, figure, more], id) =>
      rule(method, figure, { ...more, id, onServiceFee: more.onServiceFee && method !== "per_adult_night" }),
    ),
  );
const extras = fc.array(
  fc.record({
    id: fc.constantFrom("x1", "x2"),
    code: fc.constant("x"),
    name: fc.constant("X"),
    price: money,
    perNight: fc.boolean(),
    quantity: fc.integer({ min: 1, max: 3 }),
  }),
  { maxLength: 2 },
);
const anyGoods = fc.array(
  fc
    .tuple(
      fc.constantFrom("room", "seat", "tour"),
      fc.array(money, { minLength: 1, maxLength: 4 }),
      fc.constantFrom("a", "b"),
      extras,
    )
    .map(([kind, amounts, id, own]) =>
      goods(
        amounts.map((amount, index) =>
          kind === "room" ? { amount, date: `2030-01-0${index + 1}`, adults: 2 } : { amount, quantity: index + 1 },
        ),
        { kind, countsAs: [id], extras: own },
      ),
    ),
  { minLength: 1, maxLength: 5 },
);
const anyCode = fc.option(
  fc
    .tuple(
      fc.oneof(
        fc.record({ percentOff: fc.integer({ min: 1, max: 100 }) }),
        fc.record({ amountOff: fc.integer({ min: 1, max: 10 ** 10 }) }),
      ),
      selection,
    )
    .map(([off, appliesTo]) => code({ ...off, appliesTo })),
);

test("every part adds up, nothing is negative, and an amount off is spent exactly", () => {
  fc.assert(
    fc.property(anyGoods, anyRules, anyCode, (all, rules, promo) => {
      const priced = priceGoods(all, rules, promo, { policy, bearsFee: ({ kind }) => kind === "seat" });
      for (const { type, unitPrice, quantity, discount, net, levies, gross } of partsOf(priced)) {
        const levied = (isIncluded) => sumOf(levies, (levy) => (levy.isIncluded === isIncluded ? levy.amount : 0));
        expect([net + levied(true), gross]).toEqual([
          unitPrice * quantity - discount,
          net + levied(true) + levied(false),
        ]);
        expect(Math.min(net, discount, ...levies.map(({ amount }) => amount))).toBeGreaterThanOrEqual(0);
        if (type !== "price") expect(discount).toBe(0);
      }
      const open = partsOf(priced.filter((line) => line.promo)).filter(({ type }) => type === "price");
      const off = sumOf(partsOf(priced), ({ discount }) => discount);
      if (promo?.amountOff)
        expect(off).toBe(
          Math.min(
            promo.amountOff,
            sumOf(open, (part) => part.unitPrice * part.quantity),
          ),
        );
    }),
    { seed: 16, numRuns: 300 },
  );
});

test("a rule is rounded half up once for a line, whatever its parts", () => {
  fc.assert(
    fc.property(
      fc.array(money, { minLength: 1, maxLength: 5 }),
      fc.nat(10_000),
      fc.boolean(),
      (amounts, rate, isIncluded) => {
        const [{ parts }] = priceGoods(
          [goods(amounts.map((amount) => ({ amount })))],
          [rule(isIncluded ? "included" : "added", rate)],
          null,
        );
        const divisor = BigInt(10_000 + (isIncluded ? rate : 0));
        const error = 2n * (BigInt(addUp(parts).levies[0].amount) * divisor - BigInt(sum(amounts)) * BigInt(rate));
        return -divisor < error && error <= divisor;
      },
    ),
    { seed: 16 },
  );
});

test("a given price is kept, with the levies within it", () => {
  const house = [rule("added", 1000), rule("compound", 1000)];
  expect(addUp(priceAsGiven(goods([]), 1_210_000, house).parts)).toMatchObject({
    net: 1_000_000,
    levies: [{ amount: 100_000 }, { amount: 110_000 }],
  });
  fc.assert(
    fc.property(money, anyRules, (gross, rules) => {
      const whole = addUp(priceAsGiven(goods([]), gross, rules).parts);
      expect([whole.gross, whole.net + sumOf(whole.levies, ({ amount }) => amount), whole.net >= 0]).toEqual([
        gross,
        gross,
        true,
      ]);
    }),
    { seed: 16 },
  );
});

test("shares taken one after another leave nothing of any figure", () => {
  fc.assert(
    fc.property(anyGoods, anyRules, fc.array(fc.nat(100), { maxLength: 5 }), (all, rules, percents) => {
      let left = addUp(partsOf(priceGoods(all, rules, null)));
      for (const percent of [...percents, 100]) {
        const wanted = Math.floor((left.gross * percent) / 100);
        const share = takeShare(left, wanted);
        left = share.left;
        expect([share.taken.gross, Math.min(0, left.net, ...left.levies.map(({ amount }) => amount))]).toEqual([
          wanted,
          0,
        ]);
      }
      expect(left.gross).toBe(0);
    }),
    { seed: 16 },
  );
});

test("10.00 off three equal lines is 3.34, 3.33 and 3.33", () => {
  const priced = priceGoods(
    [1, 2, 3].map(() => goods([{ amount: 3000 }])),
    [],
    code({ amountOff: 1000 }),
  );
  expect(partsOf(priced).map(({ discount }) => discount)).toEqual([334, 333, 333]);
  expect(allocateByRemainder(10, [1, 0, 5, 1])).toEqual([2, 0, 7, 1]);
});

test("the fixed fee is not charged on an order that is otherwise free", () => {
  const total = (all, promo) =>
    addUp(partsOf(priceGoods(all, [], promo, { policy, bearsFee: ({ kind }) => kind === "seat" }))).gross;
  const seat = (amount) => goods([{ amount }], { kind: "seat" });
  expect([
    total([seat(0)], null),
    total([seat(500)], code({ percentOff: 100 })),
    total([seat(0), goods([{ amount: 1 }])], null),
  ]).toEqual([0, 0, 201]);
});

test("rules that would pass the safe range are refused, and do not round", () => {
  const doubling = Array.from({ length: 20 }, () => rule("compound", 10_000));
  expect(() => priceGoods([goods([{ amount: 10 ** 13 }])], doubling, null)).toThrow("more than one bill can hold");
});
