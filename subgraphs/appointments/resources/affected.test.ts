import { gateWrites, removeNamedLocks, useApp } from "#test";
import { everyDay, MONDAY, Salon } from "../../../test/support/appointments";

const app = useApp();

const ids = (rows) => rows.map(({ id }) => id);
const at = (time) => `${MONDAY}T${time}:00Z`;
const recheck = () => app.runSchedule("appointment-conflicts");
const attention = async (salon) =>
  (await salon.graph("{ attentionItems(kind: BOOKING_AFFECTED) { nodes { subjectId summary } } }")).attentionItems
    .nodes;
const flagged = async (salon) => (await attention(salon)).map(({ subjectId }) => subjectId).sort();

async function takeOff(salon, from, until) {
  const { timeOff } = await salon.graph(
    `mutation ($id: ID!, $input: AppointmentTimeOffInput!) {
      timeOff: addAppointmentTimeOff(resourceId: $id, input: $input) { id affectedAppointments { nodes { id } } } }`,
    { id: salon.resource.id, input: { startsAt: at(from), endsAt: at(until) } },
  );
  return { id: timeOff.id, hit: ids(timeOff.affectedAppointments.nodes) };
}

const changeHours = (salon, body, options) => salon.data("PUT", `/api/v1/tenants/${salon.tenant.id}`, body, options);

test("time off cancels nothing, and lists what it hits until that is moved or cancelled", async () => {
  const salon = await Salon.create(app);
  const booked = [];
  for (const time of ["09:00", "10:00", "11:00", "12:00", "15:00"]) booked.push(await salon.booked(time));
  const [, moved, cancelled, forgotten, late] = booked;
  expect((await takeOff(salon, "10:00", "12:30")).hit).toEqual(ids([moved, cancelled, forgotten]));
  const second = await takeOff(salon, "15:30", "17:00");
  expect([second.hit, await salon.statusOf(moved)]).toEqual([[late.id], moved.status]);
  expect(await attention(salon)).toContainEqual({
    subjectId: late.id,
    summary: `The appointment on ${MONDAY} at 15:00 (UTC) falls in its resource's time off`,
  });

  const { email } = salon.customer;
  const READ = `query ($id: ID!) { appointmentResource(id: $id) { affectedAppointments { totalCount } } }`;
  const customer = await app.newMember(salon.tenant, "customer", await app.newUser(email));
  const readers = [salon.tenant, customer, await app.newTenant(), {}];
  const counts = await Promise.all(readers.map((reader) => app.data(READ, salon.resource, reader)));
  expect(counts.map((data) => data.appointmentResource.affectedAppointments)).toEqual([
    { totalCount: 4 },
    null,
    null,
    null,
  ]);

  await salon.graph(`mutation { removeAppointmentTimeOff(id: "${second.id}") }`);
  expect(await flagged(salon)).toEqual(ids([moved, cancelled, forgotten]).sort());
  await salon.setStatus(cancelled, "cancelled");
  await salon.data("POST", `/api/v1/bookings/${moved.id}/reschedule`, { start_at: at("14:00"), end_at: at("15:00") });
  await recheck();
  expect(await flagged(salon)).toEqual([forgotten.id]);
});

test("so do a resource's hours, breaks, zone, services and retirement", async () => {
  const salon = await Salon.create(app);
  const [early, late] = [await salon.booked("09:00"), await salon.booked("16:00")];
  // What was sold as an hour is still an hour.
  await salon.changeService({ durationMinutes: 120 });
  const change = (body, options) => salon.data("PUT", `/api/v1/resources/${salon.resource.id}`, body, options);
  const other = await salon.addService({ name: "Colour" });
  const CASES = [
    [{ hours: everyDay("09:00", "16:30") }, { hours: null }, [late]],
    [{ timezone: "America/Sao_Paulo" }, { timezone: null }, [early]],
    [{ service_ids: [other.id] }, { service_ids: null }, [early, late]],
    [{ is_active: false }, { is_active: true }, [early, late]],
  ];
  for (const [index, [body, undoing, hit]] of CASES.entries()) {
    const reply = await change(body, { key: `change-${index}` });
    expect([ids(reply.affected_bookings), reply.affected_count]).toEqual([ids(hit), hit.length]);
    expect(await flagged(salon)).toEqual(ids(hit).sort());
    expect([(await change(undoing)).affected_bookings, await flagged(salon)]).toEqual([[], []]);
    expect(await change(body, { key: `change-${index}` })).toEqual(reply);
  }
  const { resource } = await salon.graph(`mutation {
    resource: updateAppointmentResource(id: "${salon.resource.id}", input: { breaks: [{ day: MONDAY, from: "09:45", until: "10:15" }] }) {
      affectedAppointments { nodes { id } } } }`);
  expect(ids(resource.affectedAppointments.nodes)).toEqual([early.id]);
});

test("the tenant's hours and zone hit only the resources that follow them, and a hold once it is paid for", async () => {
  const salon = await Salon.create(app);
  const own = await salon.addResource({ name: "Budi", timezone: "UTC", hours: everyDay("09:00", "17:00") });
  const [early, late] = [await salon.booked("09:00"), await salon.booked("16:00")];
  await salon.booked("16:00", { resource_id: own.id });
  const slot = { serviceId: salon.service.id, resourceId: salon.resource.id, startsAt: at("15:00") };
  const { checkout } = await app.data(
    'mutation ($input: CheckoutInput!) { checkout(input: $input, idempotencyKey: "a") { order { id } accessToken } }',
    { input: { lines: [{ appointment: slot }], buyer: { name: "Rui", email: "rui@example.com" } } },
  );
  const shorter = { settings: { business_hours: everyDay("09:00", "15:00") } };
  const reply = await changeHours(salon, shorter, { key: "shorter" });
  expect([reply.affected_bookings, await flagged(salon)]).toEqual([[{ id: late.id }], [late.id]]);
  const PAY =
    'mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "b") { orderStatus } }';
  await app.data(PAY, checkout.order, { token: checkout.accessToken });
  await recheck();
  expect(await flagged(salon)).toHaveLength(2);

  const { updateTenant } = await salon.graph(
    'mutation { updateTenant(input: { timezone: "America/Sao_Paulo" }) { affectedAppointments { nodes { id } } } }',
  );
  expect([ids(updateTenant.affectedAppointments.nodes), await flagged(salon)]).toEqual([[early.id], [early.id]]);
  expect(await changeHours(salon, shorter, { key: "shorter" })).toEqual(reply);
});

// Last, as the control takes the database's locks away.
test("shorter hours wait for a booking that is under way, and list it", async () => {
  async function race(waiters) {
    const salon = await Salon.create(app);
    const gate = await gateWrites(app, "insert on appointments.bookings");
    const booking = salon.booked("16:00");
    await gate.untilWaiting(1);
    const change = changeHours(salon, { settings: { business_hours: everyDay("09:00", "12:00") } });
    if (waiters === 1) await change;
    await gate.openOnceWaiting(waiters);
    await booking;
    const { affected_count } = await change;
    await gate.remove();
    return affected_count;
  }
  expect(await race(2)).toBe(1);
  await removeNamedLocks(app);
  expect(await race(1)).toBe(0);
});
