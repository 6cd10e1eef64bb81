import { Client } from "pg";
import { useApp } from "#test";
import { Resort } from "./support/resort";

const app = useApp();
const ANA = { name: "Ana Sofía Mbeki", email: "a.s@bücher.example", phone: "+27 (82) 555-0142" };
const OTHER = { name: "Ana Lima", email: "lima@example.com", phone: "0142 555 27" };

/** Each list that searches people, with the index that serves it. */
const LISTS = {
  customers_search: [
    "customers(search: $search)",
    "hotelGuests(search: $search)",
    "appointmentClients(filter: { search: $search })",
  ],
  reservations_search: ["hotelReservations(filter: { search: $search })"],
  tour_bookings_search: ["tourBookings(filter: { search: $search })"],
  appointments_search: ["appointments(filter: { search: $search })"],
  paid_orders_search: ["orders(search: $search)"],
};
const FIELDS = Object.values(LISTS).flat();

let resort;
beforeAll(async () => {
  resort = await Resort.create(app, 8);
  for (const buyer of [ANA, OTHER]) await resort.buy(["room", "tour", "appointment", "admission"], { buyer });
});

const count = async (field, search) =>
  (await resort.hotel.graph(`query ($search: String) { ${field} { totalCount } }`, { search })).totalCount;

test.each([
  ["Ana Mbeki", 1],
  ["mbeki  ANA", 1],
  ["Mbeki, Sofia", 1],
  ["\u200bMbeki\u200b", 1],
  ["5550142", 1],
  ["+27825550142", 1],
  ["082 555 0142", 1],
  ["82.555.0142", 1],
  ["555-0142 mbeki", 1],
  ["A.S@xn--bcher-kva.example", 1],
  ["Mbeki Lima", 0],
  ["555 0143", 0],
  ["Mbeki %", 0],
  ["Mbeki ---", 0],
])("%j finds %i in every list", async (search, found) => {
  const counts = await Promise.all(FIELDS.map(async (field) => [field, await count(field, search)]));
  expect(counts).toEqual(FIELDS.map((field) => [field, found]));
});

test("a host finds an attendee by the words of a name, but not by a phone number that the list does not show", async () => {
  const names = async (search) =>
    (await resort.host.ok("GET", `/events/${resort.event.id}/attendees?${new URLSearchParams({ search })}`)).data.map(
      ({ name }) => name,
    );
  expect([await names("mbeki ana"), await names("a.s@xn--bcher-kva.example"), await names("5550142")]).toEqual([
    [ANA.name],
    [ANA.name],
    [],
  ]);
});

test.each(Object.entries(LISTS))("%s can serve its lists", async (index, fields) => {
  const explainer = new Client(app.databaseUrl);
  await explainer.connect();
  try {
    // The tables are tiny, so for this transaction every other way to read them is taken away.
    const { rows } = await explainer.query(
      "select indrelid::regclass::text as name from pg_index join pg_class on oid = indexrelid where relname = $1",
      [index],
    );
    for (const field of fields) {
      const spy = jest.spyOn(app.foyer.services.database.shared, "rows");
      await count(field, "mbeki 555-0142");
      const { text, values } = spy.mock.calls
        .map(([query]) => query)
        .find((query) => /person_text|search_text/.test(query.text));
      spy.mockRestore();
      await explainer.query("begin; set local enable_seqscan = off; set local enable_indexscan = off");
      await explainer.query(
        "update pg_index set indisvalid = false where indrelid = $1::regclass and indexrelid::regclass::text not like $2",
        [rows[0].name, `%.${index}`],
      );
      const plan = await explainer.query(`explain ${text}`, values);
      await explainer.query("rollback");
      expect(plan.rows.map((row) => row["QUERY PLAN"]).join("\n")).toMatch(
        new RegExp(`${index}.*\\n.*Index Cond:.*mbeki`),
      );
    }
  } finally {
    await explainer.end();
  }
});
