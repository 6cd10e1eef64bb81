import { randomUUID } from "node:crypto";
import { DAY, HOUR, MINUTE } from "#kernel";
import { Show, seatsNumbered, together, useApp } from "#test";

const app = useApp();
const problem = (field, words) => ({
  status: 400,
  body: { code: "VALIDATION_ERROR", details: { fields: [{ field, message: expect.stringContaining(words) }] } },
});

describe("events", () => {
  let tenant;
  const call = (method, path, body) =>
    app.rest(method, `/v1/tenants/${tenant.id}/events${path}`, { token: tenant.token, body });
  beforeEach(async () => {
    tenant = await app.newTenant();
  });

  test("start as drafts in the policy's zone, and are public only while published", async () => {
    const { status, body: event } = await call("POST", "", { name: "  Café Concert " });
    expect(status).toBe(201);
    expect(event).toMatchObject({
      name: "Café Concert",
      slug: "cafe-concert",
      status: "draft",
      timezone: "America/Sao_Paulo",
      tenant_id: tenant.id,
    });
    const publicly = async () => [
      (await app.rest("GET", `/v1/events/${event.id}`, tenant)).status,
      (await app.ok("GET", `/v1/events?tenant_id=${tenant.id}`)).data.length,
    ];
    expect(await publicly()).toEqual([404, 0]);
    await call("PATCH", `/${event.id}`, { status: "PUBLISHED" });
    expect(await publicly()).toEqual([200, 1]);
    await call("PATCH", `/${event.id}`, { status: "archived" });
    expect(await publicly()).toEqual([404, 0]);
    expect((await call("GET", "?status=archived")).body.data).toHaveLength(1);
  });

  test("a change keeps what is left out; null clears only what can be empty", async () => {
    const { body: event } = await call("POST", "", { name: "A", description: "Long", timezone: "Asia/Jakarta" });
    await call("PATCH", `/${event.id}`, { name: null, description: null });
    expect((await call("GET", `/${event.id}`)).body).toMatchObject({
      name: "A",
      description: null,
      timezone: "Asia/Jakarta",
    });
  });

  test("any name yields a free slug, and a chosen one that is taken is refused", async () => {
    const made = await together(3, () => call("POST", "", { name: "Весна" }));
    expect(made.map(({ body }) => body.slug).sort()).toEqual(["vesna", "vesna-2", "vesna-3"]);
    expect((await call("POST", "", { name: "🎷" })).body.slug).toBe("event");
    expect(await call("POST", "", { name: "B", slug: "Vesna" })).toMatchObject({
      status: 409,
      body: { code: "SLUG_TAKEN" },
    });
  });

  test.each(["50% off_\\ '; drop table --", "what? \\? ?? $1 :name", '<b>"東京"</b> {a,b}', "\\"])(
    "the name %s stays text, and is searched literally",
    async (name) => {
      const { body: event } = await call("POST", "", { name: "plain" });
      await call("POST", "", { name: "50 other" });
      await call("PATCH", `/${event.id}`, { name });
      expect((await call("POST", "", { name })).body.name).toBe(name);
      expect((await call("GET", `?q=${encodeURIComponent(name)}`)).body.data.map((found) => found.name)).toEqual([
        name,
        name,
      ]);
    },
  );

  test("text is normalised, and search ignores case and accents", async () => {
    expect((await call("POST", "", { name: "Sa\u0303o Joa\u0303o" })).body.name).toBe("S\u00e3o Jo\u00e3o");
    expect((await call("GET", "?q=SAO%20JO")).body.data).toHaveLength(1);
    expect((await call("GET", "?q=%25")).body.data).toHaveLength(0);
  });

  test.each([
    [{}, "name", "is required"],
    [{ name: " " }, "name", "empty"],
    [{ name: "a\u0000b" }, "name", "control"],
    [{ name: "a\ud800" }, "name", "Unicode"],
    [{ name: "a".repeat(201) }, "name", "200"],
    [{ name: "A", timezone: "Mars/Olympus" }, "timezone", "IANA"],
    [{ name: "A", status: "live" }, "status", "draft, published, archived"],
    [{ name: "A", slug: "a b" }, "slug", "hyphens"],
  ])("%j is refused, naming %s", async (body, field, words) => {
    expect(await call("POST", "", body)).toMatchObject(problem(field, words));
    expect((await call("GET", "")).body.data).toEqual([]);
  });

  test("paging visits each event once, though all were made at one instant", async () => {
    const made = await together(7, (index) => call("POST", "", { name: `Event ${index}` }));
    const seen = [];
    for (let cursor = ""; cursor !== null; ) {
      const { body } = await call("GET", `?limit=3&cursor=${cursor}`);
      seen.push(...body.data.map(({ id }) => id));
      cursor = body.next_cursor;
    }
    expect(seen.sort()).toEqual(made.map(({ body }) => body.id).sort());
  });

  test.each(["junk", btoa('["2030-02-30T00:00:00.000Z","x"]'), btoa("[1]")])(
    "the cursor %s is refused",
    async (cursor) => {
      expect(await call("GET", `?cursor=${encodeURIComponent(cursor)}`)).toMatchObject(
        problem("cursor", "not a cursor"),
      );
    },
  );

  test.each(["0", "101", "1.5", "many"])("the limit %s is refused", async (limit) => {
    expect(await call("GET", `?limit=${limit}`)).toMatchObject(problem("limit", "1 to 100"));
  });
});

describe("days and sessions", () => {
  test("are read, listed and changed under their own parents only", async () => {
    const show = await Show.create(app);
    const sibling = await Show.create(app, { tenant: show.tenant });
    expect((await show.staff("GET", `${show.eventPath}/days`)).body.data).toEqual([
      (await show.staff("GET", show.dayPath)).body,
    ]);
    expect((await show.staff("GET", `${show.dayPath}/sessions`)).body.data).toEqual([
      (await show.staff("GET", show.sessionPath)).body,
    ]);
    expect((await show.staff("PATCH", show.dayPath, { date: "2030-12-31" })).body.date).toBe("2030-12-31");
    for (const [method, path] of [
      ["GET", `${sibling.eventPath}/days/${show.dayId}`],
      ["DELETE", `${sibling.dayPath}/sessions/${show.sessionId}`],
      ["DELETE", `${sibling.sessionPath}/seats/${show.seats[0].id}`],
      ["GET", `${show.eventPath}/days/not-a-uuid`],
      ["DELETE", `${show.dayPath}/sessions/%00`],
    ]) {
      expect((await show.staff(method, path)).status).toBe(404);
    }
  });

  test("an impossible or repeated date is refused", async () => {
    const show = await Show.create(app);
    expect(await show.staff("POST", `${show.eventPath}/days`, { date: "2030-02-30" })).toMatchObject(
      problem("date", "real date"),
    );
    await show.staff("POST", `${show.eventPath}/days`, { date: "2032-02-29" });
    expect(await show.staff("POST", `${show.eventPath}/days`, { date: "2032-02-29" })).toMatchObject({
      status: 409,
      body: { code: "DAY_EXISTS" },
    });
  });

  test("times take any offset and camelCase keys, and prices pass 32 bits", async () => {
    const show = await Show.create(app);
    const { body } = await show.staff("POST", `${show.dayPath}/sessions`, {
      name: "Gala",
      startsAt: "2030-05-01T20:00:00+07:00",
      endsAt: "2030-05-01 23:00-0300",
      priceCents: 5_000_000_000,
      currencyCode: "idr",
      capacity: 1,
      unknown: true,
    });
    expect(body).toMatchObject({
      starts_at: "2030-05-01T13:00:00.000Z",
      ends_at: "2030-05-02T02:00:00.000Z",
      price_cents: 5_000_000_000,
      currency_code: "IDR",
      status: "draft",
    });
  });

  test.each([
    [{ ends_at: "2030-01-01T00:00:00Z" }, "ends_at", "after the start"],
    [{ starts_at: "2030-02-30T20:00:00Z" }, "starts_at", "real date"],
    [{ starts_at: "2030-02-01T20:00:00" }, "starts_at", "offset"],
    [{ starts_at: "0000-01-01T00:00:00Z" }, "starts_at", "1900"],
    [{ price_cents: -1 }, "price_cents", "at least 0"],
    [{ priceCents: -1 }, "price_cents", "at least 0"],
    [{ priceCents: 1.5 }, "price_cents", "int"],
    [{ price_cents: 1.5 }, "price_cents", "int"],
    [{ capacity: 2 ** 31 }, "capacity", "32-bit"],
    [{ currency_code: "ZZZ" }, "currency_code", "4217"],
    [
      { sales_starts_at: "2030-01-02T00:00:00Z", sales_ends_at: "2030-01-01T00:00:00Z" },
      "sales_ends_at",
      "after sales open",
    ],
  ])("the change %j is refused, naming %s", async (body, field, words) => {
    const show = await Show.create(app, { seats: 1 });
    const before = (await show.staff("GET", show.sessionPath)).body;
    expect(await show.staff("PATCH", show.sessionPath, { name: "Changed", ...body })).toMatchObject(
      problem(field, words),
    );
    expect((await show.staff("GET", show.sessionPath)).body).toEqual(before);
  });

  test.each([
    ["eventPath", "draft"],
    ["dayPath", "cancelled"],
    ["sessionPath", "draft"],
    ["sessionPath", "cancelled"],
  ])("with %s %s, the public neither sees nor holds its seats", async (path, status) => {
    const show = await Show.create(app);
    await show.staff("PATCH", show[path], { status });
    expect((await app.rest("GET", `/v1/sessions/${show.sessionId}/seats`)).status).toBe(404);
    expect((await show.hold([1])).status).toBe(404);
    const { event } = await app.data("query ($id: ID!) { event(id: $id) { sessions { totalCount } } }", {
      id: show.eventId,
    });
    expect(event?.sessions.totalCount ?? 0).toBe(0);
  });

  test("a change leaves a session's sales window and a seat's own price alone unless it names them", async () => {
    const show = await Show.create(app, { session: { sales_ends_at: app.clock.in(DAY) } });
    const seatPath = `${show.sessionPath}/seats/${show.seats[0].id}`;
    await show.staff("PATCH", seatPath, { price_cents: 100 });
    expect((await show.staff("PATCH", seatPath, { row: "B" })).body.price_cents).toBe(100);
    expect((await show.staff("PATCH", show.sessionPath, { name: "Late" })).body.sales_ends_at).toBe(app.clock.in(DAY));
  });

  test("capacity and currency cannot be pulled from under buyers", async () => {
    const show = await Show.create(app);
    await show.hold([1, 2]);
    expect((await show.staff("PATCH", show.sessionPath, { capacity: 1 })).status).toBe(409);
    expect((await show.staff("PATCH", show.sessionPath, { currency_code: "USD" })).status).toBe(409);
    expect((await show.staff("PATCH", show.sessionPath, { capacity: 2 })).status).toBe(200);
  });
});

describe("seats", () => {
  test("are added singly or in bulk, all or none", async () => {
    const show = await Show.create(app, { seats: 1 });
    const add = (body) => show.staff("POST", `${show.sessionPath}/seats`, body);
    expect((await add({ sector: "Box", row: 7, number: 1, price_cents: 9000, status: "blocked" })).body).toMatchObject({
      row: "7",
      price_cents: 9000,
      status: "blocked",
    });
    expect(await add({ seats: seatsNumbered([2, 1]) })).toMatchObject({
      status: 409,
      body: { details: { seat: "Stalls A-1" } },
    });
    expect(await add({ seats: seatsNumbered([2, 2]) })).toMatchObject(problem("seats.1", "second time"));
    expect(await add({ seats: [{ ...seatsNumbered([2])[0], status: "sold" }] })).toMatchObject(
      problem("seats.0.status", "only a sale"),
    );
    expect(await add({ sector: "Box", number: 2 })).toMatchObject(problem("row", "is required"));
    expect(await add({ sector: "Box", row: "A", number: -1 })).toMatchObject(problem("number", "at least"));
    expect(await add({ seats: [{ sector: "Box", row: "A", number: 2, priceCents: -1 }] })).toMatchObject(
      problem("seats.0.price_cents", "at least"),
    );
    expect(await show.seatStatuses()).toEqual(["blocked", "available"]);
  });

  test("10,000 go in one request, and 10,001 do not", async () => {
    const show = await Show.create(app, { seats: 1 });
    const seats = seatsNumbered(Array.from({ length: 10_001 }, (_, index) => index + 2));
    expect(await show.staff("POST", `${show.sessionPath}/seats`, { seats })).toMatchObject(problem("seats", "10000"));
    expect((await show.staff("POST", `${show.sessionPath}/seats`, { seats: seats.slice(1) })).body.data).toHaveLength(
      10_000,
    );
  });

  test("take their own price or the session's, and cannot be blocked or renamed while taken", async () => {
    const show = await Show.create(app, { seats: 2 });
    const change = (body) => show.staff("PATCH", `${show.sessionPath}/seats/${show.seats[0].id}`, body);
    expect((await change({ price_cents: 100 })).body.price_cents).toBe(100);
    expect((await change({ price_cents: null })).body.price_cents).toBe(5000);
    expect((await change({ number: 2 })).body.code).toBe("SEAT_EXISTS");
    await show.hold([1]);
    expect([(await change({ status: "blocked" })).status, (await change({ row: "B" })).status]).toEqual([409, 409]);
    app.clock.advance(10 * MINUTE);
    expect((await change({ status: "blocked" })).body.status).toBe("blocked");
    expect((await app.ok("GET", `/v1/sessions/${show.sessionId}/seats?status=available`)).data).toMatchObject([
      { number: 2 },
    ]);
  });
});

describe.each(["seatPath", "sessionPath", "dayPath", "eventPath"])("deleting %s", (path) => {
  test("is refused while a seat is held or sold, and the order's record outlives it", async () => {
    const show = await Show.create(app, { startsIn: DAY + HOUR });
    show.seatPath = `${show.sessionPath}/seats/${show.seats[0].id}`;
    const remove = async () => (await show.staff("DELETE", show[path])).status;
    await show.hold([1]);
    expect(await remove()).toBe(409);
    app.clock.advance(10 * MINUTE);
    const order = await show.buy([1]);
    expect(await remove()).toBe(409);
    await show.refund(order, {}, randomUUID());
    expect([await remove(), await remove()]).toEqual([204, 404]);
    expect(await show.read(order)).toMatchObject({
      status: "refunded",
      tickets: [{ status: "cancelled", seat: { id: null, number: 1 } }],
    });
  });
});
