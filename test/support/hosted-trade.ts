import { Context, sql } from "#kernel";
import { Salon } from "./appointments";
import { MONAS, Person } from "./community";
import { openHotel } from "./hotel";
import { tally, together } from "./races";
import { Show } from "./ticketing";

/** Tests of whatever rests on a session's settings: times, isolation, the extensions, and the job queue. */
export function tradeTests(app) {
  test("times are read and written as they are meant", async () => {
    const salon = await Salon.create(app);
    await salon.booked("2030-02-04T10:00:00Z");
    const [booking] = (await salon.data("GET", "/api/v1/bookings")).bookings;
    expect(new Date(booking.start_at)).toEqual(new Date("2030-02-04T10:00:00Z"));
    const hotel = await openHotel(app);
    expect(await hotel.book(1, 3)).toMatchObject({ check_in: hotel.day(1), check_out: hotel.day(3) });
  });

  test("reads and transactions both have the settings that the code assumes", async () => {
    const query = sql`
      select current_setting('transaction_isolation') as isolation, '2030-02-03 23:00Z'::timestamptz::date as day,
        interval '1 day'::text as span, 0.123456789::float8 as number, length('\\n') as length`;
    const expected = { isolation: "read committed", day: "2030-02-03", span: "1 day", number: 0.123456789, length: 2 };
    const reads = await together(20, () => Context.background(app.foyer.services).row(query));
    expect([...reads, await app.transact((tx) => tx.row(query))]).toEqual(Array(21).fill(expected));
  });

  test("a rush sells each seat once, with no other failure, and the buyer's e-mail is sent", async () => {
    const show = await Show.create(app, { seats: 6 });
    const replies = await together(20, (n) => show.hold([1 + (n % 5)]));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 201: 5, 409: 15 });
    await show.buy([6], { email: "hosted@example.com" });
    expect(await app.mailTo("hosted@example.com")).toHaveLength(1);
  });

  test("searches by words and by distance find the extensions", async () => {
    const salon = await Salon.create(app, { service: { name: "Épilation" } });
    expect(JSON.stringify(await salon.data("GET", "/api/v1/services?search=epil"))).toContain(salon.service.id);
    const person = await Person.create(app);
    const { id } = await person.host();
    const nearby = await person.ok("GET", `/events/nearby?lat=${MONAS.latitude}&lng=${MONAS.longitude}`);
    expect(JSON.stringify(nearby)).toContain(id);
  });
}
