import { Backlogs } from "./backlogs";

function dropsAfter(reports) {
  const [backlogs, dropped] = [new Backlogs({ total: 100, perAddress: 75 }), []];
  for (const [index, [address, bytes]] of reports.entries()) backlogs.track(address, () => dropped.push(index))(bytes);
  return dropped;
}

test("an address over its share loses its own oldest readers", () => {
  expect(
    dropsAfter([
      ["b", 10],
      ["a", 30],
      ["a", 30],
      ["a", 30],
    ]),
  ).toEqual([1]);
});

test("a full process takes room from the address that holds most, whoever came last", () => {
  expect(
    dropsAfter([
      ["b", 20],
      ["a", 35],
      ["a", 35],
      ["c", 20],
    ]),
  ).toEqual([1]);
});
