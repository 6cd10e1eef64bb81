import { useApp } from "#test";
import { addEntries } from "./queues";

const app = useApp();

test("entries are queued once each, and a few of them without the bulk add and its temporary tables", async () => {
  const queue = app.foyer.jobs.queueOf("any");
  const waiting = (count) =>
    Array.from({ length: count }, (_, index) => ({
      name: "later",
      data: {},
      opts: { jobId: `job-${index}`, delay: 1e9 },
    }));
  const addBulk = jest.spyOn(queue, "addBulk");

  for (const count of [2, 3]) await addEntries(queue, waiting(count));
  expect([(await queue.getDelayed()).length, addBulk.mock.calls]).toEqual([3, []]);
  await addEntries(queue, waiting(30));
  expect(await queue.getDelayed()).toHaveLength(30);
});
