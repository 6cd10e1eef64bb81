import { writeCursor } from "#kernel";
import { listenersTo, openSocket, Show, together, until, useApp } from "#test";

const app = useApp({ env: { FOYER_SOCKET_BACKLOG: "20" } });
const FOLLOW =
  "subscription ($after: String, $types: [String!]) { activity(after: $after, types: $types) { cursor type summary } }";

async function follow(token, variables) {
  const socket = openSocket(app, token);
  return Object.assign(await socket.subscribe("order.changed", FOLLOW, variables), { socket });
}

async function history(tenant) {
  await app.foyer.services.feed.wake();
  return (
    await app.data("{ recentActivity(first: 200) { nodes { cursor type summary } } }", {}, tenant)
  ).recentActivity.nodes.reverse();
}

test("a client that keeps reconnecting during a rush sees every event once, in order, and no other tenant's", async () => {
  const [show, rival] = [await Show.create(app, { seats: 30 }), await Show.create(app)];
  const seen = [];
  let watch = await follow(show.tenant.token);
  const rush = Promise.all([together(30, (index) => show.buy([index + 1])), rival.buy([1])]);
  for (const step of [1, 7, 60, 112]) {
    seen.push(...(await watch.values(step)).slice(0, step));
    await watch.socket.close();
    await until(() => listenersTo(app, "order.changed").length === 0);
    watch = await follow(show.tenant.token, { after: seen.at(-1).cursor });
  }
  await rush;
  await watch.socket.close();
  expect(seen).toEqual(await history(show.tenant));
  expect(seen.map(({ summary }) => summary)).toContain("Order paid: BRL 57.00");
});

test("each subscriber gets only what their role and scopes allow", async () => {
  const show = await Show.create(app);
  const [operator, reader] = [
    await app.newMember(show.tenant, "operator"),
    await app.newAccessToken(show.tenant, ["orders.read"]),
  ];
  await show.scan((await show.buy([1])).tickets[0]);
  const typesSeenBy = async (caller) => [...new Set((await history(caller)).map(({ type }) => type))];
  expect([await typesSeenBy(operator), await typesSeenBy(reader)]).toEqual([["ticket.checked_in"], ["order.changed"]]);
  expect((await follow(operator.token, { types: ["order.changed"] })).errors[0].extensions.code).toBe("FORBIDDEN");
  expect((await follow((await app.newUser()).token)).errors[0].extensions.code).toBe("FORBIDDEN");
});

test("a cursor that is unreadable, or older than what is kept, is refused", async () => {
  const { token } = await app.newTenant();
  await app.sql("insert into kernel.installation values ('outbox-pruned-to', '5')");
  expect((await follow(token, { after: "junk" })).errors[0].extensions.code).toBe("BAD_USER_INPUT");
  expect((await follow(token, { after: writeCursor([4]) })).errors[0].extensions.code).toBe("CURSOR_EXPIRED");
});
