import { DAY } from "#kernel";
import { useApp } from "#test";
import { Lisbon } from "../../../test/support/lisbon";

const app = useApp();

const hours = (hoursAhead, percent, more) => ({ notice: { hoursAhead }, percent, ...more });
const saveTerms = (lisbon, input) => lisbon.save("SaleTerms", { name: "Ours", ...input });
const updateTenant = (lisbon, input) => lisbon.mutate("updateTenant", "UpdateTenantInput", input);

test("any product can be made non-refundable, and what was sold before keeps its terms", async () => {
  const lisbon = await Lisbon.create(app);
  const before = await lisbon.buy([lisbon.places(), lisbon.room(), lisbon.massage(9), lisbon.seats()]);
  await saveTerms(lisbon, { preset: "NRR" });
  await updateTenant(lisbon, { freeCancellationHours: 8760 });
  const after = await lisbon.buy([lisbon.places(), lisbon.room(), lisbon.massage(11), lisbon.seats()]);
  expect(
    (await app.mailTo(after.email)).find(({ text }) => text.includes("Your order")).text.match(/Not refundable/g),
  ).toHaveLength(4);
  expect((await lisbon.giveBack(before)).amount).toBe(42_000);
  const [seat, ...others] = after.lines.map(({ id }) => id).reverse();
  expect((await lisbon.giveBack(after, others)).amount).toBe(0);
  expect(await lisbon.refusal(lisbon.giveBack(after, [seat]))).toContain("give nothing back");
});

test("the most specific terms apply", async () => {
  const lisbon = await Lisbon.create(app);
  const share = async () =>
    (await lisbon.quote([lisbon.places()], undefined, "lines { terms { tiers { percent } } }")).lines[0].terms.tiers[0]
      .percent;
  const shares = [await share()];
  const { id, variantId, departureId } = lisbon.tour;
  for (const [index, appliesTo] of [
    null,
    { kinds: ["TOUR"] },
    ...[id, variantId, departureId].map((own) => ({ productIds: [own] })),
  ].entries()) {
    await saveTerms(lisbon, { appliesTo, tiers: [hours(1, 10 + index)] });
    shares.push(await share());
  }
  expect(shares).toEqual([100, 10, 11, 12, 13, 14]);
});

test("cooling off, and then each tier, gives its share, with the fee only if it says so", async () => {
  const lisbon = await Lisbon.create(app);
  await lisbon.mutate(
    "createCommercialPolicy",
    "CreateCommercialPolicyInput",
    { version: "v2", serviceFeePercent: 10, serviceFeeFixed: 0 },
    "version",
  );
  await saveTerms(lisbon, { coolingOffDays: 1, tiers: [hours(26 * 24, 80, { refundsFees: true }), hours(24, 50)] });
  const order = await lisbon.buy([lisbon.seats(3)]);
  const refunds = [];
  for (const { id } of order.lines) {
    refunds.push(await lisbon.giveBack(order, [id]));
    app.clock.advance(3 * DAY);
  }
  expect(refunds).toEqual([
    { rule: "buyer_request_cooling_off", amount: 3300 },
    { rule: "buyer_request_624h_ahead", amount: 2640 },
    { rule: "buyer_request_24h_ahead", amount: 1500 },
  ]);
});

test("a stay at the desk has the seller's terms for cancelling and for not coming", async () => {
  const lisbon = await Lisbon.create(app);
  const tiers = [{ notice: { daysAhead: 0 }, percent: 75 }];
  const { id } = await saveTerms(lisbon, {
    appliesTo: { productIds: [lisbon.plan.id] },
    tiers,
    noShow: { percent: 40 },
  });
  const [cancelled, absent] = [await lisbon.reserve({ from: 0, to: 2 }), await lisbon.reserve({ from: 0, to: 2 })];
  await saveTerms(lisbon, { id, tiers: [], active: false });
  await lisbon.desk("PATCH", `/reservations/${cancelled.number}`, { check_out: lisbon.day(1) });
  expect((await lisbon.desk("POST", `/reservations/${cancelled.number}/cancel`)).balance).toBe(30);
  expect((await lisbon.desk("POST", `/reservations/${absent.number}/no-show`)).balance).toBe(96);
});

test("an appointment keeps the no-show charge and the deadline for changes that it was booked with", async () => {
  const lisbon = await Lisbon.create(app);
  const { salon } = lisbon;
  const earlier = await salon.guaranteed(`${lisbon.day(2)}T10:00:00Z`);
  await updateTenant(lisbon, { noShowFeePercent: 90 });
  await saveTerms(lisbon, { tiers: [hours(1, 100)], changeDeadline: { hoursAhead: 96 } });
  const later = await salon.guaranteed(`${lisbon.day(2)}T12:00:00Z`);
  const { token } = await app.newMember(lisbon.tenant, "customer", await app.newUser(salon.customer.email));
  const move = ({ id }, hour) =>
    app.errorCode(
      "mutation ($id: ID!, $startsAt: DateTime!) { rescheduleAppointment(id: $id, input: { startsAt: $startsAt }) { id } }",
      { id, startsAt: `${lisbon.day(2)}T${hour}:00:00Z` },
      { token },
    );
  expect([await move(earlier, 14), await move(later, 16)]).toEqual([undefined, "TOO_LATE_TO_CHANGE"]);
  const charged = async ({ id }) =>
    (
      await lisbon.run(
        "mutation ($id: ID!, $key: String!) { chargeAppointment(input: { appointmentId: $id, attendance: NO_SHOW }, idempotencyKey: $key) { charge { amount { amount } } } }",
        { id, key: id },
      )
    ).charge.amount;
  expect([await charged(earlier), await charged(later)]).toEqual([3000, 5400]);
});

test("past its cut-off a thing is neither shown nor sold to the public, but the desk can book it", async () => {
  const lisbon = await Lisbon.create(app);
  await saveTerms(lisbon, { preset: "FLEX", cutOffHours: 25 * 24 });
  expect(await lisbon.refusal(lisbon.order([lisbon.seats(), lisbon.places()]))).toBe(
    "Line 1 (tour): Sales close 600 hours before the start",
  );
  expect(await lisbon.refusal(lisbon.quote([lisbon.room()]))).toContain("Sales close");
  const { checkIn, checkOut } = lisbon.room().room;
  const search =
    "query ($id: ID!, $input: HotelSearchInput!) { hotel(id: $id) { availability(input: $input) { rates { total { amount } } } } }";
  expect(await lisbon.run(search, { id: lisbon.hotel.id, input: { checkIn, checkOut } }, null)).toEqual({
    availability: [{ rates: [] }],
  });
  expect([(await lisbon.reserve()).total, (await lisbon.quote([lisbon.seats()])).total]).toEqual([24_000, 3000]);
});

test("terms that make no sense are refused, with the cause", async () => {
  const lisbon = await Lisbon.create(app);
  await saveTerms(lisbon, { name: "Tours", preset: "MOD", appliesTo: { kinds: ["TOUR"] } });
  for (const [input, cause] of [
    [{}, "tiers: or a preset is required"],
    [{ tiers: [hours(24, 50), hours(48, 50)] }, "tiers.1.notice: must be shorter"],
    [{ tiers: [hours(48, 50), hours(24, 100)] }, "tiers.1.percent: must not be more"],
    [{ tiers: [hours(48, 50), { notice: { daysAhead: 1 }, percent: 10 }] }, "in hours or in days"],
    [{ tiers: [{ notice: {}, percent: 10 }] }, "either hoursAhead or daysAhead"],
    [
      { tiers: [], noShow: { percent: 100, firstNightOnly: true }, appliesTo: { kinds: ["SEAT"] } },
      "sold by the night",
    ],
    [{ tiers: [], appliesTo: { kinds: ["SEAT", "TOUR"] } }, '"Tours" already apply'],
  ])
    expect(await lisbon.refusal(saveTerms(lisbon, input))).toContain(cause);
});
