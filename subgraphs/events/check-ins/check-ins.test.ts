import { Show, tally, together, useApp, widenRace, withoutRowLocks } from "#test";

const app = useApp();

test("a ticket admits once, at its own session", async () => {
  const show = await Show.create(app);
  const sibling = await Show.create(app, { tenant: show.tenant });
  const { token } = await app.newMember(show.tenant, "operator");
  const order = await show.buy([1]);
  const [ticket] = order.tickets;
  expect(await sibling.scan(ticket, token)).toMatchObject({ status: "denied", reason: "CHECKIN_WRONG_SESSION" });
  expect(await show.scan(ticket, token)).toMatchObject({
    status: "approved",
    reason: null,
    timestamp: app.clock.in(0),
    ticket: { holder_name: "Ana Lima" },
  });
  expect(await show.scan(ticket, token)).toMatchObject({ status: "denied", reason: "CHECKIN_ALREADY_USED" });
  expect((await show.read(order)).tickets[0].status).toBe("used");
});

test("unknown, refunded, called-off and other tenants' tickets are invalid", async () => {
  const [show, rival] = [await Show.create(app), await Show.create(app)];
  const [refunded, kept] = [await show.buy([1]), await show.buy([2])];
  await show.refund(refunded);
  const invalid = { status: "denied", reason: "CHECKIN_TICKET_INVALID" };
  expect(await show.scan({ qr_code: "nonsense" })).toMatchObject(invalid);
  expect(await show.scan(refunded.tickets[0])).toMatchObject(invalid);
  expect(await rival.scan(kept.tickets[0])).toMatchObject({ ...invalid, ticket: null });
  await show.staff("PATCH", show.dayPath, { status: "cancelled" });
  expect(await show.scan(kept.tickets[0])).toMatchObject(invalid);
});

test("door staff see the door list, but no QR code and no order", async () => {
  const show = await Show.create(app);
  const operator = await app.newMember(show.tenant, "operator");
  const order = await show.buy([1]);
  const list = (fields) =>
    app.graphql(
      `query ($id: ID!) { session(id: $id) { tickets { nodes { ${fields} } } } }`,
      { id: show.sessionId },
      operator,
    );
  expect((await list("holderName")).data.session.tickets.nodes).toEqual([{ holderName: "Ana Lima" }]);
  expect((await list("qrCode")).errors[0].extensions.code).toBe("FORBIDDEN");
  expect((await app.rest("GET", `/v1/orders/${order.id}`, operator)).status).toBe(403);
});

async function scanTenTimesAtOnce() {
  const show = await Show.create(app);
  const [ticket] = (await show.buy([1])).tickets;
  const undo = await widenRace(app, "events.tickets");
  const scans = await together(10, () => show.scan(ticket)).finally(undo);
  return tally(scans.map(({ status }) => status));
}

test("simultaneous scans admit once", async () => {
  expect(await scanTenTimesAtOnce()).toEqual({ approved: 1, denied: 9 });
});

test("control: without the row lock, they admit more than once", async () => {
  const scans = await withoutRowLocks(scanTenTimesAtOnce);
  expect(scans.approved).toBeGreaterThan(1);
});

test("a scan and a refund of one ticket never both succeed", async () => {
  const show = await Show.create(app);
  for (const number of [1, 2, 3, 4, 5]) {
    const order = await show.buy([number]);
    const [refund, scan] = await Promise.all([show.refund(order), show.scan(order.tickets[0])]);
    expect([refund.status === 201, scan.status === "approved"].sort()).toEqual([false, true]);
  }
});
