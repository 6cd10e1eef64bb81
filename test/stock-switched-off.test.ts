import { randomUUID } from "node:crypto";
import { useApp } from "#test";
import { Resort } from "./support/resort";

const app = useApp();

test("a domain that is switched off finishes the refunds that it promised, and refuses new ones", async () => {
  const resort = await Resort.create(app, 11);
  const seated = await resort.buy(["seat"]);
  // More than the cancellation settles by itself, so that its job has to.
  const orders = [];
  for (let count = 0; count < 11; count++) orders.push(await resort.buy(["admission"]));
  await app.settle();
  await app.foyer.jobs.stop();
  await resort.host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", { id: resort.event.id });
  expect((await resort.read(orders[0])).status).toBe("PAID");

  await app.stop();
  await app.start({
    env: { FOYER_DOMAINS: "none", FOYER_IGNORED_MODULES: "events,stays,catalog,appointments,social" },
    ownGraph: true,
  });
  await app.settle();
  for (const order of orders)
    expect(await resort.read(order)).toMatchObject({ status: "REFUNDED", lines: [{ kind: "OTHER" }] });
  const refund =
    "mutation ($id: ID!, $key: String!) { returnTickets(input: { orderId: $id }, idempotencyKey: $key) { orderStatus } }";
  expect(await app.errorCode(refund, { id: seated.id, key: randomUUID() }, { token: seated.token })).toBe(
    "STOCK_SWITCHED_OFF",
  );
});
