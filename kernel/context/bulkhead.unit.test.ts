import { forEachDue } from "../jobs/for-each-due";
import { behindBulkhead, PartyNotAnswering } from "./bulkhead";

const SLOTS = 40;
let request;
let job;
beforeEach(() => {
  jest.useFakeTimers();
  const process = { services: {}, settings: { requestsInFlight: SLOTS } };
  request = { ...process, request: { address: "127.0.0.1", http: {} } };
  job = { ...process, request: { address: "internal" }, as: () => job };
});
afterEach(() => jest.useRealTimers());

const pass = (milliseconds) => jest.advanceTimersByTimeAsync(milliseconds);
const inState = (calls, wanted) => calls.filter(({ state }) => state === wanted).length;

/** Calls that wait until the test answers them. */
function start(count, party = "provider", ctx = request) {
  return Array.from({ length: count }, () => {
    const call = { state: "waiting" };
    behindBulkhead(ctx, party, () => new Promise((answer) => Object.assign(call, { answer }))).then(
      () => Object.assign(call, { state: "answered" }),
      (error) => Object.assign(call, { state: error instanceof PartyNotAnswering ? "refused" : error }),
    );
    return call;
  });
}

test("a busy party that keeps answering may have every slot", async () => {
  const calls = start(SLOTS);
  for (let step = 0; step < 100; step++) {
    await pass(100);
    calls[step].answer();
    calls.push(...start(1));
  }
  await pass(0);
  expect(inState(calls, "refused")).toBe(0);
});

test("a silent party keeps its oldest calls, in half the slots, and others are not touched", async () => {
  const calls = start(SLOTS);
  await pass(1500);
  expect(calls.map(({ state }) => state)).toEqual([...Array(20).fill("waiting"), ...Array(20).fill("refused")]);
  const [later, others] = [start(10), start(10, "bucket")];
  await pass(0);
  expect([later.filter(({ answer }) => answer).length, inState(later, "refused")]).toEqual([1, 9]);
  expect(inState(others, "waiting")).toBe(10);
});

test("several silent parties share that half", async () => {
  const calls = ["a", "b", "c", "d"].map((party) => start(10, party));
  await pass(1500);
  expect(calls.map((own) => inState(own, "waiting"))).toEqual([5, 5, 5, 5]);
});

test("one answer to a trial call reopens it, though the old calls never end", async () => {
  start(SLOTS);
  await pass(1500);
  start(1);
  await pass(1500);
  start(1)[0].answer();
  await pass(0);
  const calls = start(5);
  await pass(0);
  expect(inState(calls, "waiting")).toBe(5);
});

test("a party that answers some calls and sits on the rest cannot take the last quarter", async () => {
  const stuck = [];
  for (let step = 0; step < 60; step++) {
    start(1)[0].answer?.();
    stuck.push(...start(1));
    await pass(500);
  }
  expect(inState(stuck, "waiting")).toBeLessThanOrEqual(SLOTS * 0.75);
});

test("a sweep reaches a healthy party's row while a silent one's first row is still stuck", async () => {
  const [called, warn] = [[], jest.fn()];
  job.services.log = { warn };
  void forEachDue(job, [...Array(50).fill("silent"), "healthy"], (ctx, party) =>
    behindBulkhead(ctx, party, () => new Promise((answer) => called.push(party) && party === "healthy" && answer())),
  );
  await pass(3000);
  expect(called).toEqual(["silent"]);
  await pass(1500);
  expect([called, warn.mock.calls.length]).toEqual([["silent", "healthy"], 49]);
});
