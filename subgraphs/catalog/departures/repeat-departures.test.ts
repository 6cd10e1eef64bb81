import { together, useApp } from "#test";
import { countStatements } from "../../../test/support/statements";
import { bookingEvent, TOUR_DATE, TourOperator } from "../../../test/support/tours";

const app = useApp();

const REPEAT = `mutation ($variantId: ID!, $input: RepeatTourDeparturesInput!) {
  repeatTourDepartures(variantId: $variantId, input: $input) { createdCount skipped { date time reason } } }`;
let operator;
const repeat = ({ variantId }, rule) => operator.run(REPEAT, { variantId, input: { rule, capacity: 12 } });
const departuresOn = async ({ variantId }, dateFrom, dateTo = dateFrom) =>
  (
    await operator.run(
      "query ($filter: TourDepartureFilter) { tourDepartures(filter: $filter) { nodes { id startsAt capacity placesLeft variant { id } } } }",
      { filter: { dateFrom, dateTo } },
    )
  ).nodes.filter(({ variant }) => variant.id === variantId);

beforeAll(async () => {
  operator = await TourOperator.create(app, { timezone: "Europe/Lisbon" });
});

test("a year of a daily tour is one mutation, keeps its local time, and leaves what exists alone", async () => {
  const tour = await operator.tourOnSale({ time: "01:30" });
  const year = { from: "2030-02-01", to: "2031-01-31", times: ["01:30"] };
  expect(await repeat(tour, year)).toEqual({
    createdCount: 363,
    skipped: [
      { date: TOUR_DATE, time: "01:30", reason: "EXISTS" },
      { date: "2030-03-31", time: "01:30", reason: "CLOCK_CHANGE" },
    ],
  });
  expect(await departuresOn(tour, TOUR_DATE)).toMatchObject([{ id: tour.departureId, capacity: 4 }]);
  const autumn = await departuresOn(tour, "2030-10-26", "2030-10-28");
  expect(autumn.map(({ startsAt }) => startsAt.slice(8, 16))).toEqual(["26T00:30", "27T00:30", "28T01:30"]);
  await operator.buy(autumn[1].id);

  const longer = await together(2, () => repeat(tour, { ...year, to: "2031-02-10" }));
  expect(longer.map(({ createdCount }) => createdCount).sort()).toEqual([0, 10]);
});

test("a longer range takes no more statements", async () => {
  const tour = await operator.draft();
  const statements = (from, to) => countStatements(app, () => repeat(tour, { from, to, times: ["09:00"] }));
  await statements("2032-01-01", "2032-01-01");
  expect(await statements("2032-02-01", "2032-05-01")).toBe(await statements("2032-01-02", "2032-01-03"));
});

test("a channel's earlier booking takes its places on the new departure", async () => {
  const tour = await operator.draft({ name: "Old Town" });
  await operator.publish({ itemIds: [tour.id] });
  const { bookingKey } = await operator.ingest(bookingEvent());
  await operator.run(
    "mutation ($id: ID!, $input: UpdateTourBookingInput!) { updateTourBooking(id: $id, input: $input) { id } }",
    { id: bookingKey, input: { packageRefType: "CATALOG_VARIANT", packageRefKey: tour.variantId } },
  );
  await repeat(tour, { from: TOUR_DATE, to: TOUR_DATE, times: ["09:00", "14:00"] });
  expect((await departuresOn(tour, TOUR_DATE)).map(({ placesLeft }) => placesLeft)).toEqual([10, 12]);
});

test("a bad rule is refused by name, and a rule that has passed makes nothing", async () => {
  const tour = await operator.draft({ name: "Night Walk" });
  const week = { from: "2030-06-01", to: "2030-06-07", times: ["09:00"] };
  await expect(repeat(tour, { ...week, times: ["24:00"] })).rejects.toThrow("input.rule.times.0");
  await expect(repeat(tour, { ...week, to: "2032-06-01" })).rejects.toThrow("at most 731 days");
  expect(await departuresOn(tour, week.from, week.to)).toEqual([]);
  expect(await repeat(tour, { ...week, from: "2029-06-01", to: "2029-06-01" })).toMatchObject({
    createdCount: 0,
    skipped: [{ reason: "PAST" }],
  });
});
