import { LockWaits, waitingLonger } from "./lock-waits";

let waits;
beforeEach(() => {
  jest.useFakeTimers();
  waits = new LockWaits(10, 3000);
});
afterEach(() => jest.useRealTimers());

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const timeOut = (milliseconds) => pause(milliseconds).then(() => Promise.reject({ code: "55P03" }));

/** The whole seconds after which each piece of work ended, and how. */
async function outcomes(count, attempt) {
  const start = performance.now();
  const ended = (how) => () => `${how} ${Math.floor((performance.now() - start) / 1000)}`;
  const all = Promise.all(Array.from({ length: count }, () => waits.run(attempt).then(ended("done"), ended("failed"))));
  await jest.runAllTimersAsync();
  return all;
}

test("waiters for a stuck lock all fail at the limit, and only one of them keeps trying", async () => {
  let [trying, mostLate] = [0, 0];
  const start = performance.now();
  const attempt = (milliseconds) => {
    if (++trying > mostLate && performance.now() - start > 500) mostLate = trying;
    return timeOut(milliseconds).finally(() => trying--);
  };
  expect([new Set(await outcomes(100, attempt)), mostLate]).toEqual([new Set(["failed 3"]), 1]);
});

test("a line that keeps moving is served to its end, however long that takes", async () => {
  let tries = 0;
  const ended = await outcomes(100, (milliseconds) => (++tries <= 100 ? timeOut(milliseconds) : pause(200)));
  expect([ended.filter((outcome) => outcome.startsWith("failed")), ended.at(-1)]).toEqual([[], "done 20"]);
});

test("a longer wait has its own limit", async () => {
  const wait = { lock: "key", milliseconds: 30_000, awaited: "the first" };
  expect(await outcomes(2, (milliseconds) => waitingLonger(wait, timeOut(milliseconds)))).toEqual([
    "failed 30",
    "failed 30",
  ]);
});

test("waiters for many locks hold no more than half the pool", async () => {
  let [locks, trying, mostLate] = [0, 0, 0];
  const start = performance.now();
  const waitFor = (lock) => (milliseconds) => {
    if (++trying > mostLate && performance.now() - start > 500) mostLate = trying;
    return waitingLonger({ lock, milliseconds: 0, awaited: "" }, timeOut(milliseconds)).finally(() => trying--);
  };
  const all = Promise.allSettled(Array.from({ length: 50 }, () => waits.runInSparePlace(waitFor(`${locks++}`))));
  await jest.runAllTimersAsync();
  expect([(await all).filter(({ reason }) => reason).length, mostLate]).toEqual([50, 5]);
});
