import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { checkInvariants, DAY } from "#kernel";
import { useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { MODULES } from "../../../test/support/modules";

const app = useApp();
const NIGHT = 1_210_000;
const figures = ({ kind, amount, service, tax }) => [kind, amount, service, tax];
const total = (rows, figure) => rows.reduce((sum, row) => sum + row[figure], 0);

async function newHotel() {
  const hotel = await openHotel(app);
  const run = (mutation) => app.graphql(`mutation { ${mutation} { line { description } } }`, {}, hotel.tenant);
  const outcome = ({ data, errors }) => errors?.[0].message ?? Object.values(data)[0].line.description;
  return {
    ...hotel,
    arrive: async (nights = 1) => hotel.act(await hotel.book(0, nights), "check-in"),
    move: (from, to, amount) => hotel.post(from, "transfer", { to_folio_id: to.folio_id, amount }),
    balanceOf: async ({ id }) => (await hotel.get(`/reservations/${id}`)).balance,
    /** 200,000 with service and tax. */
    async barBill({ folio_id }) {
      const { id: menu_id } = await hotel.graph(
        `mutation { savePosMenuItem(input: { outletId: ${hotel.outlet.id}, name: "${randomUUID()}", price: "200000" }) { id: number } }`,
      );
      const { id } = await hotel.ok("POST", "/pos/orders", {
        outlet_id: hotel.outlet.id,
        items: [{ menu_id, qty: 1 }],
      });
      await hotel.ok("POST", `/pos/orders/${id}/settle`, { method: "room", folio_id });
      return (await hotel.folio({ folio_id })).charges.at(-1);
    },
    void: async ({ folio_id }, { id }) =>
      outcome(await run(`voidHotelCharge(id: ${folio_id}, input: { chargeId: ${id}, reason: "Wrong room" })`)),
    run: async (mutation) => outcome(await run(mutation)),
  };
}

async function nextDay() {
  app.clock.advance(DAY);
  await app.runSchedule("hotel-night-audit");
}

describe("a future stay that is moved to a payer's folio", () => {
  async function moved(plan = "flex", from = 10) {
    const hotel = await newHotel();
    const [payer, guest] = [await hotel.arrive(), await hotel.book(from, from + 2, { plan })];
    await hotel.move(guest, payer, guest.total);
    const owed = async () => [(await hotel.balanceOf(payer)) - NIGHT, await hotel.balanceOf(guest)];
    expect(await owed()).toEqual([guest.total, 0]);
    return { hotel, payer, guest, owed };
  }

  test("and then cancelled free is owed by neither", async () => {
    const { hotel, guest, owed } = await moved();
    expect(guest.total).toBe(2_420_000);
    await hotel.act(guest, "cancel");
    expect([await owed(), (await hotel.folio(guest)).status, await hotel.balances()]).toEqual([[0, 0], "closed", {}]);
  });

  test("leaves the payer its penalty, its no-show fee, or the nights that remain", async () => {
    const late = await moved("mod", 5);
    await late.hotel.act(late.guest, "cancel");
    expect(await late.owed()).toEqual([1_119_250, 0]);

    const absent = await moved("flex", 0);
    await absent.hotel.act(absent.guest, "no-show");
    expect(await absent.owed()).toEqual([NIGHT, 0]);

    const { hotel, guest, owed } = await moved();
    await hotel.ok("PATCH", `/reservations/${guest.id}`, { check_in: hotel.day(20), check_out: hotel.day(22) });
    expect(await owed()).toEqual([2 * NIGHT, 0]);
    await hotel.ok("PATCH", `/reservations/${guest.id}`, { check_out: hotel.day(21) });
    expect(await owed()).toEqual([NIGHT, 0]);
  });

  test("is given back to a payer who has paid and left", async () => {
    const { hotel, payer, guest } = await moved();
    await hotel.post(payer, "payments", { amount: 3 * NIGHT, method: "cash" });
    await hotel.act(payer, "check-out");
    await hotel.act(guest, "cancel");
    expect(await hotel.folio(payer)).toMatchObject({ status: "open", balance: -2 * NIGHT });
  });

  test("is followed to a third folio, and through a discount", async () => {
    const { hotel, payer, guest, owed } = await moved();
    const third = await hotel.arrive();
    await hotel.move(payer, third, 2 * NIGHT);
    await hotel.post(third, "discount", { amount: 2 * NIGHT, reason: "Friend" });
    await hotel.act(guest, "cancel");
    expect([await owed(), await hotel.balanceOf(third), await hotel.balances()]).toEqual([[0, 0], NIGHT, {}]);
  });
});

test("a bar bill that is moved takes its service and tax along, by its amount or by its id", async () => {
  const hotel = await newHotel();
  const [guest, payer] = [await hotel.arrive(), await hotel.arrive()];
  await hotel.post(guest, "charges", { description: "Taxi", amount: 500_000 });
  await hotel.barBill(guest);
  const books = await hotel.balances();
  expect(figures(await hotel.move(guest, payer, 242_000))).toEqual(["transfer", -200_000, -20_000, -22_000]);
  const [arrived] = (await hotel.folio(payer)).charges;
  expect([figures(arrived), arrived.account_code]).toEqual([["transfer", 200_000, 20_000, 22_000], "4-1020"]);

  const back = (input) =>
    hotel.run(`transferHotelCharges(id: ${payer.folio_id}, input: { toFolioId: ${guest.folio_id}, ${input} })`);
  expect([
    await back(""),
    await back(`chargeIds: [${arrived.id}], amount: "242001"`),
    await back(`chargeIds: [${arrived.id}]`),
    await back(`chargeIds: [${arrived.id}]`),
  ]).toEqual([
    expect.stringContaining("input.amount: or chargeIds is required"),
    expect.stringMatching(/must be at most the IDR 242000/),
    `Transfer to ${guest.ref}`,
    expect.stringContaining("Nothing is left of"),
  ]);
  expect([(await hotel.folio(payer)).charged, await hotel.balances()]).toEqual([0, books]);
});

test.each([
  ["after it is posted", true],
  ["before it is posted", false],
])("a night that is discounted in full %s leaves no tax and no revenue", async (_when, isPosted) => {
  const hotel = await newHotel();
  const stay = await hotel.arrive();
  if (isPosted) await nextDay();
  const discount = await hotel.post(stay, "discount", { amount: NIGHT, reason: "Flood" });
  expect(figures(discount)).toEqual(["discount", -1_000_000, -100_000, -110_000]);
  await hotel.act(stay, "check-out");
  expect(await hotel.balances()).toEqual({ "4-1010": -1_000_000, "4-1900": 1_000_000 });
  expect(await hotel.get(`/reports/profit-loss?period=${hotel.day(0).slice(0, 7)}`)).toMatchObject({
    total_revenue: 0,
  });
});

test("a discount can be aimed at a charge, and bears that charge's tax", async () => {
  const hotel = await newHotel();
  const stay = await hotel.arrive();
  const { id } = await hotel.post(stay, "charges", { description: "Spa", amount: 100_000, tax_code: "PPN" });
  await hotel.run(
    `discountHotelFolio(id: ${stay.folio_id}, chargeIds: [${id}], input: { amount: "55500", reason: "Cold" })`,
  );
  expect((await hotel.folio(stay)).charges.at(-1)).toMatchObject({ amount: -50_000, tax: -5500, tax_code: "PPN" });
});

test("a wrong charge is voided once, with its reason, and is not reversed again", async () => {
  const hotel = await newHotel();
  const [stay, other] = [await hotel.book(10, 11), await hotel.arrive()];
  const wrong = await hotel.post(stay, "charges", { description: "Spa", amount: 100_000, tax_code: "PPN" });
  expect(await hotel.void(other, wrong)).toBe("Charge not found");
  expect(await hotel.void(stay, wrong)).toBe("Voided: Spa (Wrong room)");
  expect([await hotel.void(stay, wrong), await hotel.balances()]).toEqual([
    expect.stringContaining("Nothing is left"),
    {},
  ]);
  await hotel.act(stay, "cancel");
  expect((await hotel.folio(stay)).charges.map(figures)).toEqual([
    ["manual", 100_000, 0, 11_000],
    ["reversal", -100_000, 0, -11_000],
  ]);

  // Half is moved, and the rest voided.
  const booked = await hotel.book(10, 11);
  const flowers = await hotel.post(booked, "charges", { description: "Flowers", amount: 100_000 });
  await hotel.move(booked, other, 50_000);
  await hotel.void(booked, flowers);
  await hotel.act(booked, "cancel");
  await hotel.void(other, await hotel.barBill(other));
  expect(await hotel.balances()).toEqual({});
});

test("after any run of adjustments no stay costs less than nothing, and cancelling them all leaves nothing owed and no tax", async () => {
  const amount = (size) => 1 + size * 7919;
  const adjust = (what) => (hotel, stay, size, other) =>
    hotel.rest("POST", `/folios/${stay.folio_id}/${what}`, {
      amount: amount(size),
      description: "x",
      reason: "x",
      tax_code: ["PPN", "PB1"][size % 2],
      to_folio_id: other.folio_id,
    });
  const steps = [
    ...["charges", "discount", "transfer", "transfer", "transfer"].map(adjust),
    async (hotel, stay, size) => hotel.void(stay, (await hotel.folio(stay)).charges.at(-size % 3) ?? { id: 0 }),
    (hotel, { id }, size) => hotel.rest("PATCH", `/reservations/${id}`, { check_out: hotel.day(10 + (size % 3)) }),
  ];
  const step = fc.tuple(fc.constantFrom(...steps), fc.nat(2), fc.nat(200));
  const holds = async (run) => {
    const hotel = await newHotel();
    const stays = [await hotel.book(9, 12), await hotel.book(9, 11), await hotel.book(9, 12)];
    for (const [act, which, size] of run) await act(hotel, stays[which], size, stays[size % 3]);
    for (const stay of stays) {
      await hotel.act(stay, "cancel");
      for (const own of stays) expect(await hotel.balanceOf(own)).toBeGreaterThanOrEqual(0);
    }
    // Every stay was cancelled free, so whatever was moved, discounted or voided is gone with it.
    for (const stay of stays) {
      const { charges } = await hotel.folio(stay);
      expect(["amount", "service", "tax"].map((figure) => total(charges, figure))).toEqual([0, 0, 0]);
    }
    expect(Object.keys(await hotel.balances()).filter((code) => !/^4-1/.test(code))).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 20 }), holds), {
    seed: 5,
    numRuns: Number(process.env.TEST_ROUNDS ?? 4),
    endOnFailure: true,
  });
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
});
