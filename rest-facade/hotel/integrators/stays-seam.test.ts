import { randomUUID } from "node:crypto";
import { HOUR } from "#kernel";
import { tally, together, useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { TEST_REDIS_URL } from "../../../test/support/redis";

const app = useApp({ env: { FOYER_RATE_LIMITS: "on" } });
let hotel;
beforeEach(async () => {
  hotel = await openHotel(app);
});

const search = () => `/availability?check_in=${hotel.day(3)}&check_out=${hotel.day(5)}`;

describe("bulk over the hotel's routes", () => {
  const TABLES = [
    "stays.rates",
    "stays.sell_limits",
    "stays.reservations",
    "stays.room_nights",
    "stays.folios",
    "stays.folio_payments",
    "books.journal_entries",
    "identity.customers",
    "kernel.outbox",
  ];
  const traces = async () => {
    const counts = TABLES.map((table) => `(select count(*) from ${table} where tenant_id = $1) as "${table}"`);
    const uses = "(select sum(uses) from commerce.promo_codes where tenant_id = $1) as uses";
    return app.sql(`select ${counts.join()}, ${uses}`, [hotel.tenant.id]);
  };
  const book = (more) => ({ method: "POST", path: "/reservations", body: hotel.booking(3, 5, more) });
  const leave = (count) => ({
    method: "PATCH",
    path: "/ari/availability",
    body: { updates: [{ room_type_id: hotel.types.superior, date: hotel.day(4), count }] },
  });
  const reprice = () => ({
    method: "PATCH",
    path: "/rates/bulk",
    body: { ...hotel.room(), from: hotel.day(3), to: hotel.day(4), amount: 850_005 },
  });
  const atomically = (items, more) => hotel.rest("POST", "/bulk?atomic=true", items, more);
  const statusesOf = (replies) => replies.map(({ status }) => status);

  test("an atomic request cannot oversell to itself, and its failure leaves no trace", async () => {
    const before = await traces();
    const items = [reprice(), leave(1), book({ promo_code: "welcome10", deposit: { amount: 500_000 } }), book()];
    expect((await atomically(items)).body.error).toMatchObject({
      status: 409,
      code: "INVENTORY_UNAVAILABLE",
      detail: expect.stringContaining("Item 3"),
    });
    expect([await traces(), await hotel.left(3, 5)]).toEqual([before, 16]);
  });

  test("an atomic request prices with its own rates, reads its own writes, and is not repeated", async () => {
    const items = [reprice(), book({ deposit: { amount: 57_014 } }), { method: "GET", path: search() }];
    const { body } = await atomically(items, { key: "once" });
    expect([statusesOf(body), body[1].body.balance, body[2].body.data[0].available]).toEqual([
      [200, 201, 200],
      2_000_000,
      15,
    ]);
    expect((await atomically(items, { key: "once" })).body).toEqual(body);
    expect(await hotel.events("reservation.created")).toEqual([body[1].body]);
    expect(await hotel.balances()).toEqual({ "1-1010": 57_014, "2-1300": -57_014 });
  });

  test("atomic requests that race for the last rooms get all of theirs or none", async () => {
    await hotel.ok("POST", "/bulk", [leave(3)]);
    const replies = await together(4, () => atomically([book(), book()]));
    expect([tally(statusesOf(replies)), await hotel.left(3, 5)]).toEqual([{ 200: 1, 409: 3 }, 1]);
  });

  test("one by one, a failing item leaves no trace and the rest stand", async () => {
    const [, { body: stay }] = await hotel.ok("POST", "/bulk", [leave(1), book()]);
    const before = await traces();
    const failed = await hotel.ok("POST", "/bulk", [
      book({ promo_code: "welcome10", primary_guest: { first_name: "Eka" }, deposit: { amount: 1 } }),
      {
        method: "PATCH",
        path: `/reservations/${stay.id}`,
        body: { rooms: [1, 2].map((adults) => ({ ...hotel.room(), adults })) },
      },
      { method: "GET", path: `/folios/${stay.folio_id}/invoice.pdf` },
    ]);
    expect([statusesOf(failed), await traces()]).toEqual([[409, 409, 422], before]);
    const pay = (amount) => ({
      method: "POST",
      path: `/folios/${stay.folio_id}/payments`,
      body: { amount, method: "cash" },
    });
    expect(statusesOf(await hotel.ok("POST", "/bulk", [pay(100), pay(-1), pay(100)]))).toEqual([201, 422, 201]);
    expect(await hotel.balances()).toEqual({ "1-1010": 200, "2-1300": -200 });
  });

  test("items reach neither another tenant's rows nor past the token's scopes", async () => {
    const other = await openHotel(app);
    const theirs = await other.book(3, 5);
    const items = [
      { method: "POST", path: `/reservations/${theirs.id}/cancel` },
      { method: "GET", path: "/reservations", headers: { "X-Property-Id": other.property.id } },
      { method: "POST", path: "/reservations", body: other.booking(3, 5) },
    ];
    expect(statusesOf(await hotel.ok("POST", "/bulk", items))).toEqual([404, 404, 404]);
    expect((await atomically([book(), items[0]])).status).toBe(404);
    const { token } = await app.newAccessToken(hotel.tenant, ["reservations.write"]);
    expect((await atomically([book(), reprice()], { token })).status).toBe(403);
    expect([await hotel.list("/reservations"), await other.list("/reservations")]).toEqual([[], [theirs]]);
  });
});

test("a key that was used before a sandbox reset is free after it", async () => {
  await hotel.ok("POST", "/reservations", hotel.booking(3, 5), { key: "first" });
  await hotel.ok("POST", "/sandbox/reset");
  expect((await hotel.rest("POST", "/reservations", hotel.booking(3, 5), { key: "first" })).status).toBe(404);
});

test("the shared availability path needs exactly one contract's parameter", async () => {
  const service = `service_id=${randomUUID()}`;
  for (const path of ["/availability", `/availability?check_out=${hotel.day(5)}`, `${search()}&${service}`]) {
    const { status, body } = await app.http("GET", `/api/v1${path}`, hotel.tenant);
    expect([
      status,
      JSON.stringify(body)
        .match(/check_in|service_id/g)
        .sort(),
    ]).toEqual([400, ["check_in", "service_id"]]);
  }
  expect((await hotel.list(`${search()}&service_id=`))[0].available).toBe(16);
  expect(await hotel.refusal("GET", `/availability?check_in=${hotel.day(3)}`)).toEqual([422, "check_out"]);
});

test("availability and the channel feed sort and page like other lists", async () => {
  const names = (await hotel.list(search()))
    .map(({ name }) => name)
    .sort()
    .reverse();
  const first = await hotel.get(`${search()}&sort=-name&limit=1&fields=name`);
  const rest = await hotel.get(`${search()}&sort=-name&fields=name&cursor=${first.meta.next_cursor}`);
  expect([[...first.data, ...rest.data].map(({ name }) => name), first.data.length, rest.meta.has_more]).toEqual([
    names,
    1,
    false,
  ]);

  const ids = [(await hotel.book(3, 4)).id, (await hotel.book(3, 4)).id];
  const feed = async (sort) => (await hotel.list(`/channel/bookings?sort=${sort}`)).map(({ id }) => id);
  expect([await feed("updated_at"), await feed("-updated_at")]).toEqual([ids, ids.toReversed()]);
  expect((await hotel.get("/channel/bookings?sort=-updated_at")).meta.next_cursor).toBeNull();
  expect(await hotel.refusal("GET", "/channel/bookings?sort=check_in")).toEqual([422, "sort"]);
});

test("an OAuth client books within its scopes, and its tokens share keys and one rate limit", async () => {
  const { client, secret } = await hotel.graph(
    `mutation { createOAuthClient(input: { name: "Channel", scopes: ["reservations.write", "availability.read"] }) { secret client { id } } }`,
  );
  async function grant(scope) {
    const body = { grant_type: "client_credentials", client_id: client.id, client_secret: secret, scope };
    return (await app.ok("POST", "/oauth/token", { body })).access_token;
  }
  const [first, second, reader] = [await grant(), await grant(), await grant("availability.read")];
  const book = (token) => hotel.rest("POST", "/reservations", hotel.booking(3, 5), { token, key: "booking" });
  const [made, repeated, refused] = [await book(first), await book(second), await book(reader)];
  expect([made.status, repeated.body, refused.status, await hotel.left(3, 5)]).toEqual([201, made.body, 403, 15]);
  expect(await hotel.refusal("GET", `/folios/${made.body.folio_id}`, undefined, { token: first })).toEqual([
    403,
    expect.any(String),
  ]);

  await app.data(
    "mutation ($id: ID!) { setRateTier(tenantId: $id, input: { tier: CUSTOM, burst: 50, sustained: 2 }) { tier } }",
    { id: hotel.tenant.id },
    await app.newUser(undefined, { platformAdmin: true }),
  );
  const replies = [];
  for (const token of [first, second, reader]) {
    // Without Redis each gateway counts alone, so all three go to one.
    if (!TEST_REDIS_URL) app.turn = 0;
    replies.push(await hotel.rest("GET", search(), undefined, { token }));
  }
  expect(replies.map(({ status, headers }) => [status, headers.get("x-ratelimit-remaining")])).toEqual([
    [200, "1"],
    [200, "0"],
    [429, "0"],
  ]);
  expect(Number(replies[2].headers.get("retry-after"))).toBeGreaterThan(0);

  app.clock.advance(2 * HOUR);
  expect((await book(first)).status).toBe(401);
});
