import { Show, together, useApp } from "#test";
import { countStatements } from "../../../test/support/statements";

const app = useApp();

let tenant;
const run = async (query, variables) => Object.values(await app.data(query, variables, { token: tenant.token }))[0];
const stalls = (from, to, more) => ({ sector: "Stalls", row: "A", from, to, ...more });
const newPlan = (blocks, more) =>
  run("mutation ($input: CreateSeatPlanInput!) { createSeatPlan(input: $input) { id seatCount } }", {
    input: { name: "Main hall", blocks, ...more },
  });
const changePlan = ({ id }, input) =>
  run("mutation ($id: ID!, $input: UpdateSeatPlanInput!) { updateSeatPlan(id: $id, input: $input) { seatCount } }", {
    id,
    input,
  });
const apply = ({ id }, ...shows) =>
  run("mutation ($id: ID!, $ids: [ID!]!) { applySeatPlan(seatPlanId: $id, sessionIds: $ids) { availableSeats } }", {
    id,
    ids: shows.map(({ sessionId }) => sessionId),
  });
const seatsOf = async ({ sessionId: id }) =>
  (
    await run("query ($id: ID!) { session(id: $id) { seats { nodes { number status price { amount } } } } }", { id })
  ).seats.nodes.map(({ number, status, price }) => `${number} ${status} ${price.amount}`);

beforeAll(async () => {
  tenant = await app.newTenant();
});

describe("repeating sessions", () => {
  const newEvent = () =>
    run("mutation ($input: CreateEventInput!) { createEvent(input: $input) { id } }", {
      input: { name: "Cabaret", timezone: "America/New_York", status: "PUBLISHED" },
    });
  const repeat = ({ id }, plan, rule, more) =>
    run(
      "mutation ($id: ID!, $input: RepeatSessionsInput!) { repeatSessions(eventId: $id, input: $input) { createdCount skipped { date reason } } }",
      {
        id,
        input: {
          rule: { times: ["23:00"], ...rule },
          seatPlanId: plan.id,
          name: "Late",
          durationMinutes: 240,
          price: 5000,
          status: "PUBLISHED",
          ...more,
        },
      },
    );
  const read = (event, selection) => run(`query ($id: ID!) { managedEvent(id: $id) { ${selection} } }`, event);

  test("a year of a nightly show is two mutations, and its seats sell", async () => {
    const [event, plan] = [await newEvent(), await newPlan([stalls(1, 5, { step: 2 }), stalls(2, 2, { price: 900 })])];
    const year = { from: "2030-03-09", to: "2031-03-08" };
    expect(await repeat(event, plan, year, { salesCloseMinutesBefore: 30 })).toEqual({
      createdCount: 365,
      skipped: [],
    });
    const { days, sessions } = await read(
      event,
      "days { totalCount } sessions(first: 2) { totalCount nodes { sessionId: id startsAt endsAt salesEndsAt capacity day { date } seatPlan { id } } }",
    );
    expect([days.totalCount, sessions.totalCount]).toEqual([365, 365]);
    expect(sessions.nodes).toMatchObject([
      { startsAt: "2030-03-10T04:00:00.000Z", endsAt: "2030-03-10T08:00:00.000Z", day: { date: "2030-03-09" } },
      {
        startsAt: "2030-03-11T03:00:00.000Z",
        salesEndsAt: "2030-03-11T02:30:00.000Z",
        capacity: 4,
        seatPlan: { id: plan.id },
      },
    ]);
    const [first, second] = sessions.nodes;
    await Object.assign(new Show(), { app, tenant, ...first }).buy([2]);
    expect(await seatsOf(first)).toEqual(["1 AVAILABLE 5000", "2 SOLD 900", "3 AVAILABLE 5000", "5 AVAILABLE 5000"]);
    expect(await seatsOf(second)).toContain("2 AVAILABLE 900");
    const logged = await app.sql(
      "select distinct subject_type from integrations.audit_changes where $1 = any(history_of) or $2 = any(history_of) order by 1",
      [event.id, second.sessionId],
    );
    expect(logged.map(({ subject_type }) => subject_type)).toEqual(["Event", "EventDay", "Session"]);
  });

  test("it uses the days that exist, and skips sessions that exist and days that are called off", async () => {
    const [event, plan] = [await newEvent(), await newPlan([stalls(1, 2)])];
    await repeat(event, plan, { from: "2030-05-01", to: "2030-05-01" });
    await run(
      'mutation ($id: ID!) { createEventDay(eventId: $id, input: { date: "2030-05-02", status: CANCELLED }) { id } }',
      event,
    );
    const rule = { from: "2030-05-01", to: "2030-05-03", times: ["14:00", "23:00"] };
    const replies = await together(2, () => repeat(event, plan, rule, { salesOpenDaysBefore: 60 }));
    expect(replies.map(({ createdCount }) => createdCount).sort()).toEqual([0, 3]);
    expect(replies.find(({ createdCount }) => createdCount).skipped).toEqual([
      { date: "2030-05-01", reason: "EXISTS" },
      { date: "2030-05-02", reason: "DAY_CALLED_OFF" },
      { date: "2030-05-02", reason: "DAY_CALLED_OFF" },
    ]);
    expect(await read(event, "days { totalCount } sessions(first: 1) { totalCount nodes { salesStartsAt } }")).toEqual({
      days: { totalCount: 3 },
      sessions: { totalCount: 4, nodes: [{ salesStartsAt: "2030-03-02T19:00:00.000Z" }] },
    });
  });

  test("a longer range takes no more statements", async () => {
    const [event, plan] = [await newEvent(), await newPlan([stalls(1, 2)])];
    const statements = (from, to) => countStatements(app, () => repeat(event, plan, { from, to }));
    await statements("2030-06-01", "2030-06-01");
    expect(await statements("2030-07-01", "2030-08-01")).toBe(await statements("2030-06-02", "2030-06-03"));
  });

  test("what is refused leaves nothing", async () => {
    const [event, small] = [await newEvent(), await newPlan([stalls(1, 2, { price: 1 })])];
    const year = { from: "2030-06-01", to: "2031-05-31" };
    await expect(repeat(event, await newPlan([stalls(1, 2000)]), year)).rejects.toThrow("at most 200 sessions");
    await expect(repeat(event, small, year, { currency: "USD" })).rejects.toThrow("prices are in BRL");
    await expect(repeat(event, small, year, { salesOpenDaysBefore: 1, salesCloseMinutesBefore: 1400 })).rejects.toThrow(
      "must close sales after they open",
    );
    await changePlan(small, { active: false });
    await expect(repeat(event, small, year)).rejects.toThrow("is retired");
    expect(await read(event, "days { totalCount }")).toEqual({ days: { totalCount: 0 } });
  });
});

describe("a seat plan", () => {
  test("is listed, changed and retired, and only its own tenant sees or uses it", async () => {
    const plan = await newPlan([stalls(1, 10, { step: 2, price: 700 })], { name: "Annex" });
    expect([plan.seatCount, (await changePlan(plan, { blocks: [stalls(1, 3, { price: 800 })] })).seatCount]).toEqual([
      5, 3,
    ]);
    const list =
      "query ($active: Boolean) { seatPlans(active: $active) { nodes { id blocks { to price { amount } } } } }";
    expect((await run(list, { active: true })).nodes[0]).toEqual({
      id: plan.id,
      blocks: [{ to: 3, price: { amount: 800 } }],
    });

    const stranger = await Show.create(app, { seats: 1 });
    await expect(apply(plan, stranger)).rejects.toThrow("Session not found");
    const read = "query ($id: ID!) { seatPlan(id: $id) { id } }";
    expect(await app.data(read, plan, stranger.tenant)).toEqual({ seatPlan: null });

    await changePlan(plan, { active: false });
    expect((await run(list, { active: true })).nodes.map(({ id }) => id)).not.toContain(plan.id);
  });

  test.each([
    [[stalls(3, 2)], "input.blocks.0.to"],
    [[stalls(1, 5, { step: 2 }), stalls(4, 6)], "input.blocks.1: names the seat Stalls A-5 a second time"],
    [[stalls(0, 1_000_000)], "at most 50000 seats"],
  ])("refuses %j", async (blocks, message) => {
    await expect(newPlan(blocks)).rejects.toThrow(message);
  });

  test("replaces the seats of sessions that exist, and keeps those that are sold", async () => {
    const sold = await Show.create(app, { tenant, seats: 3, session: { capacity: 10 } });
    const other = await Show.create(app, { tenant, seats: 1 });
    const order = await sold.buy([2]);
    const before = await seatsOf(other);
    for (const blocks of [[stalls(3, 4)], [stalls(1, 4, { blocked: true })]])
      await expect(apply(await newPlan(blocks), other, sold)).rejects.toThrow("Stalls A-2 is held or sold");
    expect(await seatsOf(other)).toEqual(before);

    const plan = await newPlan([stalls(2, 2, { price: 7000 }), stalls(3, 3, { blocked: true }), stalls(4, 5)]);
    expect((await apply(plan, sold, other, sold)).map(({ availableSeats }) => availableSeats).sort()).toEqual([1, 2]);
    await changePlan(plan, { blocks: [stalls(9, 9)] });
    expect(await seatsOf(sold)).toEqual(["2 SOLD 7000", "3 BLOCKED 5000", "4 AVAILABLE 5000", "5 AVAILABLE 5000"]);
    expect((await sold.read(order)).tickets).toMatchObject([{ status: "valid" }]);
    expect((await sold.hold([5])).status).toBe(201);
  });
});
