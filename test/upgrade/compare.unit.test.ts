import { differencesBetween, explain } from "./compare";

test("a new field is allowed, but not a lost one, a changed one or a longer list", () => {
  const was = { kept: 1, lost: null, rows: [{ total: 5 }], tags: ["a"] };
  expect(differencesBetween(was, { ...was, added: true })).toEqual([]);
  expect(differencesBetween(was, { kept: 1, rows: [{ total: "5" }], tags: ["a", "b"] })).toEqual([
    { path: "lost", was: null, now: undefined },
    { path: "rows.0.total", was: 5, now: "5" },
    { path: "tags", was: ["a"], now: ["a", "b"] },
  ]);
});

test("an intended difference explains only what it names, and must still occur", () => {
  const doubled = { name: "Doubled", request: /^orders$/, path: /total$/, check: (was, now) => now === 2 * was };
  const found = [
    { name: "orders", path: "0.total", was: 1, now: 2 },
    { name: "orders", path: "1.total", was: 1, now: 3 },
    { name: "folios", path: "0.total", was: 1, now: 2 },
  ];
  expect(explain(found, [doubled, { name: "Stale", request: /rooms/, path: /./ }])).toEqual({
    unexplained: found.slice(1),
    unused: ["Stale"],
  });
});
