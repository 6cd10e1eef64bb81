import { setImmediate as nextTurn } from "node:timers/promises";
import { Turns } from "./turns";

function queueOf(limits) {
  const turns = new Turns({ unit: "photos", atOnce: 1, waitingPerCaller: 3, waiting: 5, ...limits });
  const started = [];
  const ends = [];
  const add = (name) =>
    turns.run(name[0], () => {
      started.push(name);
      return new Promise((resolve, reject) => ends.push({ resolve, reject }));
    });
  const endAll = async () => {
    for (await nextTurn(); ends.length > 0; await nextTurn()) ends.shift().resolve();
  };
  return { add, started, ends, endAll };
}

test("a caller with many tasks waiting goes behind each newcomer", async () => {
  const { add, started, endAll } = queueOf();
  for (const name of ["a1", "a2", "a3", "b1", "b2", "c1"]) add(name);
  await endAll();
  expect(started).toEqual(["a1", "b1", "c1", "a2", "b2", "a3"]);
});

test("one caller never takes a second place, and no more than the limit run at once", async () => {
  const { add, started } = queueOf({ atOnce: 2 });
  for (const name of ["a1", "a2", "b1", "c1"]) add(name);
  await nextTurn();
  expect(started).toEqual(["a1", "b1"]);
});

test("a full queue refuses by name, and takes more once it has drained", async () => {
  const { add, started, endAll } = queueOf();
  for (const name of ["a1", "a2", "a3", "a4"]) add(name);
  await expect(add("a5")).rejects.toMatchObject({ code: "RATE_LIMITED", message: expect.stringContaining("3 photos") });
  for (const name of ["b1", "b2"]) add(name);
  await expect(add("c1")).rejects.toMatchObject({ code: "OVERLOADED", message: expect.stringContaining("5 photos") });
  await endAll();
  add("a6");
  await endAll();
  expect(started).toEqual(["a1", "b1", "a2", "b2", "a3", "a4", "a6"]);
});

test("a task that fails gives its place back", async () => {
  const { add, started, ends, endAll } = queueOf();
  const failing = add("a1");
  add("a2");
  await nextTurn();
  ends.shift().reject(new Error("damaged"));
  await expect(failing).rejects.toThrow("damaged");
  await endAll();
  expect(started).toEqual(["a1", "a2"]);
});
