import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { DAY, HOUR, MINUTE } from "#kernel";
import { removeNamedLocks, Show, tally, together, useApp, widenRace } from "#test";

describe("holds", () => {
  const app = useApp();

  test("keep their seats for ten minutes, to the millisecond, with no sweep", async () => {
    const show = await Show.create(app, { seats: 2 });
    expect(await show.hold([1])).toMatchObject({
      status: 201,
      body: { status: "active", expires_at: app.clock.in(10 * MINUTE), items: [{ number: 1, price_cents: 5000 }] },
    });
    app.clock.advance(10 * MINUTE - 1);
    expect((await show.hold([1])).status).toBe(409);
    app.clock.advance(1);
    expect(await show.seatStatuses()).toEqual(["available", "available"]);
    expect((await show.hold([1])).status).toBe(201);
    await app.runSchedule("expire-holds");
    expect(await show.seatStatuses()).toEqual(["held", "available"]);
  });

  test("take all of their seats or none, and name the one that failed", async () => {
    const show = await Show.create(app, { seats: 3 });
    await show.hold([2]);
    expect(await show.hold([1, 2, 3])).toMatchObject({
      status: 409,
      body: { code: "INVENTORY_UNAVAILABLE", details: { session_id: show.sessionId, seat: "Stalls A-2" } },
    });
    expect((await show.hold([1, 99])).body.details).toMatchObject({ reason: "no_such_seat", seat: "Stalls A-99" });
    expect(await show.seatStatuses()).toEqual(["available", "held", "available"]);
  });

  test("take 1 to 20 different seats", async () => {
    const show = await Show.create(app, { seats: 21 });
    const numbers = show.seats.map(({ number }) => number);
    for (const wanted of [[], numbers, [1, 1]]) expect((await show.hold(wanted)).status).toBe(400);
    expect((await show.hold(numbers.slice(1))).status).toBe(201);
  });

  test("keep to the sales window, which ends with the session by default", async () => {
    const show = await Show.create(app, { startsIn: DAY, session: { sales_starts_at: app.clock.in(HOUR) } });
    expect((await show.hold([1])).body.details.reason).toBe("sales_closed");
    app.clock.advance(HOUR);
    expect((await show.hold([1])).status).toBe(201);
    app.clock.advance(DAY + HOUR);
    expect((await show.hold([2])).body.details.reason).toBe("sales_closed");
  });

  test("a repeat with the same key gets the same hold, even after it has lapsed", async () => {
    const show = await Show.create(app);
    const first = await show.hold([1], { key: "k" });
    app.clock.advance(HOUR);
    expect(await show.hold([1], { key: "k" })).toMatchObject({ status: 201, body: first.body });
  });

  test("releasing frees the seats and cancels an unpaid order, but never a paid one", async () => {
    const show = await Show.create(app, { seats: 2 });
    const release = async (holdId, sessionId = show.sessionId) =>
      (await app.rest("DELETE", `/v1/sessions/${sessionId}/holds/${holdId}`)).status;
    const [unpaid, paid] = [await show.order([1]), await show.buy([2])];
    expect(await release(unpaid.holdId, randomUUID())).toBe(404);
    expect([await release(unpaid.holdId), await release(unpaid.holdId), await release(paid.holdId)]).toEqual([
      204, 204, 409,
    ]);
    expect(await show.seatStatuses()).toEqual(["available", "sold"]);
    expect((await show.read(unpaid)).status).toBe("cancelled");
    expect(await show.pay(unpaid)).toMatchObject({ status: 409, body: { code: "ORDER_INVALID_STATE" } });
  });

  test("buyers who want the same seats in opposite orders never deadlock", async () => {
    const show = await Show.create(app, { seats: 4 });
    const replies = await together(20, (index) => show.hold(index % 2 ? [1, 2, 3, 4] : [4, 3, 2, 1]));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 201: 1, 409: 19 });
    expect(app.logs.filter(({ msg }) => msg.includes("deadlock"))).toEqual([]);
  });

  test("any run of holds, sales, refunds and lapses matches a simple model", async () => {
    const seat = fc.integer({ min: 1, max: 4 });
    const step = fc.record({
      action: fc.constantFrom("hold", "hold", "buy", "refund", "wait"),
      numbers: fc.uniqueArray(seat, { minLength: 1, maxLength: 2 }),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 12 }), async (steps) => {
        const show = await Show.create(app, { seats: 4, session: { capacity: 3 } });
        let model = Array(4).fill("available");
        const bought = [];
        const mark = (numbers, status) =>
          model.map((current, index) => (numbers.includes(index + 1) ? status : current));
        for (const { action, numbers } of steps) {
          const fits =
            numbers.every((number) => model[number - 1] === "available") &&
            4 - (tally(model).available ?? 0) + numbers.length <= 3;
          if (action === "wait") {
            app.clock.advance(10 * MINUTE);
            model = model.map((status) => (status === "held" ? "available" : status));
          } else if (action === "refund") {
            const order = bought.pop();
            if (order) await show.refund(order);
            model = mark(order?.numbers ?? [], "available");
          } else if (action === "buy" && fits) {
            bought.push({ ...(await show.buy(numbers)), numbers });
            model = mark(numbers, "sold");
          } else {
            expect((await show.hold(numbers)).status).toBe(fits ? 201 : 409);
            if (fits) model = mark(numbers, "held");
          }
          expect(await show.seatStatuses()).toEqual(model);
        }
      }),
      { seed: 1, numRuns: 8 },
    );
  });
});

describe("races, each with a control that removes its guard", () => {
  const app = useApp();
  const statuses = async (count, work) => tally((await together(count, work)).map(({ status }) => status));

  async function tenBuyersForThreePlaces() {
    const show = await Show.create(app, { seats: 10, session: { capacity: 3 } });
    const undo = await widenRace(app, "events.holds");
    return statuses(10, (index) => show.hold([index + 1])).finally(undo);
  }

  test("fifty buyers hold one seat at once: one gets it", async () => {
    const show = await Show.create(app);
    expect(await statuses(50, () => show.hold([1]))).toEqual({ 201: 1, 409: 49 });
  });

  test("ten buyers of different seats stay within a capacity of three", async () => {
    expect(await tenBuyersForThreePlaces()).toEqual({ 201: 3, 409: 7 });
  });

  test("control: without the capacity lock, they oversell", async () => {
    await removeNamedLocks(app);
    expect((await tenBuyersForThreePlaces())[201]).toBeGreaterThan(3);
  });

  test("control: without the unique index, the seat is held many times", async () => {
    await app.sql("drop index events.one_claim_per_seat");
    const show = await Show.create(app);
    expect((await statuses(50, () => show.hold([1])))[201]).toBeGreaterThan(1);
  });
});
