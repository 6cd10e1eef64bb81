import fc from "fast-check";
import { instantText } from "./instant-text";

test("any instant is written as toISOString writes it", () => {
  const instants = fc.oneof(
    fc.date({ noInvalidDate: true }),
    fc.integer({ min: -1e9, max: 1e9 }).map((time) => new Date(time)),
  );
  fc.assert(
    fc.property(instants, (instant) => instantText(instant) === instant.toISOString()),
    { seed: 9, numRuns: 10_000 },
  );
});
