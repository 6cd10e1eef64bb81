import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { maskError, sql } from "#kernel";
import { App, useApp } from "#test";
import { Orders } from "../subgraphs/commerce/orders/order.entity";

const app = useApp();

const STEPS = {
  "a statement": (tx) => tx.rows(sql`select 1`),
  "a row lock": (tx) => tx.lock(Orders, randomUUID()),
  "the commit": async () => {},
};

describe.each(["before", "during"])("a transaction that loses its connection %s", (when) => {
  test.each(Object.keys(STEPS))("%s tells the caller to try again, and the next one works", async (step) => {
    const error = await app
      .transact(async (tx) => {
        const { connection } = tx.state.pipeline;
        connection.connection.stream.destroy();
        if (when === "before") await once(connection, "error");
        await STEPS[step](tx);
      })
      .catch((thrown) => thrown);
    expect(maskError(error, app.foyer.services.log, "request").code).toBe("SERVICE_UNAVAILABLE");
    expect(await app.transact((tx) => tx.row(sql`select 1 as one`))).toEqual({ one: 1 });
  });
});

test("a job queue warns of a lost connection while it is open, and not once it is closed", async () => {
  const own = await new App().start();
  const [open, closed] = [app, own].map(({ foyer }) => foyer.jobs.queueOf("jobs"));
  await own.stop();
  for (const queue of [open, closed]) queue.emit("error", new Error("terminating connection"));
  const warnings = ({ logs }) => logs.filter(({ queue }) => queue).map(({ level, err }) => [level, err.message]);
  expect([warnings(app), warnings(own)]).toEqual([[["warn", "terminating connection"]], []]);
});
