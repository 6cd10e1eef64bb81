// The budget of work, through the API. It runs in both topologies.
import { randomUUID } from "node:crypto";
import { getIntrospectionQuery, graphql } from "graphql";
import { Context } from "#kernel";
import { buildSubgraph } from "#kernel/internal";
import { Show, seatsNumbered, useApp } from "#test";
import { aliases, busySalon, growHotel, limitOf } from "../test/support/heavy";
import { openHotel } from "../test/support/hotel";
import { SUBGRAPHS } from "../test/support/modules";

const app = useApp();

describe("slots", () => {
  let salon;
  const ask = (fields) => app.graphql(`{ ${fields} }`, {}, { tenant: salon.tenant.id });
  beforeAll(async () => {
    salon = await busySalon(app);
  });

  test("the longest search is answered with all of a slot's fields", async () => {
    const { data, errors } = await ask(
      salon.search(731, "slots { resource { id name } startsAt endsAt available obstacle placesLeft }"),
    );
    expect([errors, data.appointmentAvailability.slots.length]).toEqual([undefined, 731 * 27]);
  });

  test("twelve searches of a year are refused, and twelve of a month are not", async () => {
    const twelve = (days) => ask(aliases(12, salon.search(days, "slots { startsAt available }")));
    expect(limitOf(await twelve(365))).toBe("work");
    expect((await twelve(31)).data.a11.slots).toHaveLength(31 * 27);
  });

  test("a refusal is the same on first and later sight", async () => {
    const fields = aliases(13, salon.search(365, "slots { startsAt available }"));
    const replies = [await ask(fields), await ask(fields), await ask(fields)];
    expect([replies[0].data, replies[0].errors.length, limitOf(replies[0])]).toEqual([null, 1, "work"]);
    expect(replies.slice(1)).toEqual([replies[0], replies[0]]);
  });

  test("a read that is repeated for its errors is charged once", async () => {
    const failing = ["x", "y"].map((name) => `${name}: appointment(id: "${randomUUID()}") { id }`);
    const fields = `${aliases(2, salon.search(731, "slots { startsAt endsAt available }"))} ${failing}`;
    for (let sight = 0; sight < 3; sight++) {
      const { errors } = await ask(fields);
      expect([...new Set(errors.map(({ extensions }) => extensions.kind))]).toEqual(["unauthenticated"]);
    }
  });

  test("a search is charged even when no slot is selected", async () => {
    expect(limitOf(await ask(aliases(30, salon.search(365, "timezone"))))).toBe("work");
  });

  test.each([
    ["aliases of a field", `slots { ${aliases(30, "startsAt")} }`],
    ["aliases of the list", aliases(30, "slots { startsAt }")],
    ["a list in each item", "slots { resource { hours { day from until } } }"],
    ["a long alias", `slots { ${"a".repeat(2000)}: startsAt }`],
  ])("a long list is charged at its real length, under %s", async (_what, selection) => {
    expect(limitOf(await ask(salon.search(731, selection)))).toBe("work");
  });
});

describe("a hotel", () => {
  let hotel;
  const ask = (fields) => app.graphql(`{ ${fields} }`, {}, { token: hotel.tenant.token });
  const search = (nights, page = "") =>
    `hotelAvailability(input: { checkIn: "${hotel.day(1)}", checkOut: "${hotel.day(1 + nights)}" } ${page}) { nodes { available rates { total { amount } } } }`;
  beforeAll(async () => {
    hotel = await openHotel(app);
  });

  test("ten reports of 731 days fit in an operation, and thirty do not", async () => {
    const report = `hotelOccupancy(from: "${hotel.day(0)}", to: "${hotel.day(730)}") { days { date occupancy roomsSold adr { decimal } } }`;
    expect(limitOf(await ask(aliases(10, report)))).toBeUndefined();
    expect(limitOf(await ask(aliases(30, report)))).toBe("work");
  });

  test("thirty mutations that each set two years of rates are all applied", async () => {
    const [{ roomType, rates }] = (
      await ask(search(2).replace("available rates { total { amount } }", "roomType { id } rates { ratePlan { id } }"))
    ).data.hotelAvailability.nodes;
    const input = {
      from: hotel.day(0),
      to: hotel.day(729),
      amount: "144.00",
      roomTypeId: roomType.id,
      ratePlanId: rates[0].ratePlan.id,
    };
    const query = `mutation ($input: HotelRateRangeInput!) { ${aliases(30, "setHotelRateRange(input: $input) { updated }")} }`;
    expect(Object.values(await app.data(query, { input }, hotel.tenant))).toEqual(Array(30).fill({ updated: 730 }));
  });

  test("a range that is too long is still refused for its length", async () => {
    const { errors } = await ask('hotelOccupancy(from: "1900-01-01", to: "2999-01-01") { roomsSold }');
    expect(errors[0].message).toContain("at most 731 days");
  });

  test("a search is charged for every room type, rate plan and night", async () => {
    const [before] = (await ask(search(2))).data.hotelAvailability.nodes;
    await growHotel(app.databaseUrl, hotel.tenant.id, 60, 60);
    const [after] = (await ask(search(2))).data.hotelAvailability.nodes;
    expect([after.available, after.rates.length]).toEqual([before.available, before.rates.length + 60]);
    expect(limitOf(await ask(search(365)))).toBe("work");
    expect(limitOf(await ask(search(365, "first: 1")))).toBeUndefined();
    const rates = `hotelRates(filter: { from: "${hotel.day(0)}", to: "${hotel.day(730)}" }) { nodes { date } }`;
    expect(limitOf(await ask(rates))).toBe("work");
  });
});

describe("a session", () => {
  let show;
  const ADD = "addSeats(sessionId: $id, seats: $seats)";
  const addSeats = (fields, seats, more) =>
    app.graphql(
      `mutation ($id: ID!, $seats: [NewSeatInput!]!) { ${fields} }`,
      { id: show.sessionId, seats },
      { token: show.tenant.token, ...more },
    );
  const seatsFrom = (first, count) => seatsNumbered(Array.from({ length: count }, (_, index) => first + index));
  const seatCount = async () =>
    (await app.data(`{ session(id: "${show.sessionId}") { seats { totalCount } } }`)).session.seats.totalCount;
  beforeAll(async () => {
    show = await Show.create(app, { session: { capacity: 20_000 } });
  });

  test("quotes are charged as checkouts are", async () => {
    const quotes = (lines, quantity) =>
      app.graphql(`query ($lines: [StockInput!]!) { ${aliases(30, "quote(lines: $lines) { total { amount } }")} }`, {
        lines: Array(lines).fill({ seat: { sessionId: show.sessionId, quantity } }),
      });
    expect(limitOf(await quotes(1, 1))).toBeUndefined();
    expect(limitOf(await quotes(10, 20))).toBe("work");
  });

  test("a mutation whose input is over the budget does not run", async () => {
    const seats = seatsFrom(100, 45_000).map(({ number }) => ({ sector: "S", row: "B", number }));
    const reply = await addSeats(`${ADD} { id }`, seats);
    expect([limitOf(reply), reply.errors[0].extensions.details.committed]).toEqual(["work", undefined]);
    expect(await seatCount()).toBe(10);
  });

  test("a mutation whose reply is over the budget says that it took effect, and its key gives the result", async () => {
    const keyed = `addSeats(sessionId: $id, seats: $seats, idempotencyKey: "${randomUUID()}")`;
    const seats = seatsFrom(100, 1000);
    const reply = await addSeats(`${keyed} { ${"a".repeat(24_000)}: number }`, seats);
    expect(reply.errors[0].extensions.details).toMatchObject({ limit: "work", committed: [{ mutation: "addSeats" }] });
    expect((await addSeats(`${keyed} { number }`, seats)).data.addSeats).toHaveLength(1000);
    expect(await seatCount()).toBe(1010);
  });
});

test("a selection whose fields are all skipped is not counted as an alias", async () => {
  const reply = await app.graphql(`{ ${aliases(30, "events(first: 1) { totalCount @skip(if: true) }")} }`);
  expect([reply.errors, reply.data.a29]).toEqual([undefined, {}]);
});

test("introspection is answered once over, but not under many aliases", async () => {
  const options = { specifiedByUrl: true, directiveIsRepeatable: true, inputValueDeprecation: true };
  expect(limitOf(await app.graphql(getIntrospectionQuery(options)))).toBeUndefined();
  const fields = "fields { name description type { name fields { name description } } }";
  expect(limitOf(await app.graphql(`{ ${aliases(30, `__schema { types { ${fields} } }`)} }`))).toBe("work");
});

test("a subgraph charges for each representation that a router sends", async () => {
  const { schema } = buildSubgraph(SUBGRAPHS.find(({ name }) => name === "events"));
  const ask = (count) =>
    graphql({
      schema,
      source: `query ($given: [_Any!]!) { _entities(representations: $given) { ... on Event { ${aliases(30, "name")} } } }`,
      variableValues: { given: Array.from({ length: count }, () => ({ __typename: "Event", id: randomUUID() })) },
      contextValue: Context.background(app.foyer.services),
    });
  expect((await ask(200)).errors).toBeUndefined();
  expect((await ask(20_000)).errors.map(({ originalError }) => originalError.code)).toEqual(["QUERY_LIMIT_EXCEEDED"]);
});
