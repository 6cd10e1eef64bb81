import fc from "fast-check";
import { basisPointsOf, negated } from "#kernel";
import { figuresOf } from "./figures";

const levy = (name, basisPoints, amount, isTax = true) => ({ name, basisPoints, amount, isTax });
const line = (net, ...levies) => ({ net, levies, gross: levies.reduce((sum, { amount }) => sum + amount, net) });

test("the Lisbon order's tax is stated by rate", () => {
  const night = line(11_321, levy("IVA", 600, 679), levy("City tax", null, 800));
  expect(figuresOf([night, night, line(7317, levy("IVA", 2300, 1683))])).toEqual({
    net: 29_959,
    tax: 3041 + 1600,
    total: 34_600,
    levies: [
      { ...levy("IVA", 600, 1358), base: 22_642 },
      { ...levy("City tax", null, 1600), base: null },
      { ...levy("IVA", 2300, 1683), base: 7317 },
    ],
  });
});

test("a tax that is added to a service charge has both as its base", () => {
  const service = levy("Service", 1000, 100_000, false);
  const bases = (tax) => figuresOf([line(1_000_000, service, levy("PB1", 1000, tax))]).levies.map(({ base }) => base);
  expect([bases(110_000), bases(100_000)]).toEqual([
    [1_000_000, 1_100_000],
    [1_000_000, 1_000_000],
  ]);
});

test("the figures add up, and a credit note's cancel its invoice's", () => {
  const taxed = fc
    .tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.subarray([0, 600, 1000, 2300]))
    .map(([net, rates]) =>
      line(net, ...rates.map((rate) => levy("Levy", rate, basisPointsOf(net, rate), rate !== 1000))),
    );
  fc.assert(
    fc.property(fc.array(taxed), (lines) => {
      const { net, total, levies } = figuresOf(lines);
      expect(levies.reduce((sum, { amount }) => sum + amount, net)).toBe(total);
      expect(figuresOf([...lines, ...lines.map(negated)])).toEqual({ net: 0, tax: 0, total: 0, levies: [] });
    }),
    { seed: 16 },
  );
});
