import { localCounter } from "./rate-limiter";

test("a flood of callers pushes out the quietest, and never one who keeps asking", async () => {
  const counter = localCounter({ points: 1000, seconds: 3600, unit: "tries" }, "tries");
  await counter.consume("quiet");
  for (let index = 0; index < 20_000; index++) await counter.consume(index % 1000 ? `caller ${index}` : "busy");
  expect([await counter.get("quiet"), (await counter.get("busy")).consumedPoints]).toEqual([null, 20]);
  expect(counter.dump().storage.length).toBeLessThan(18_000);
});
