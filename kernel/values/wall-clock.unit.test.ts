import { DateTime } from "luxon";
import { HOUR } from "./clock";
import { whenClockShows } from "./wall-clock";

test.each([
  ["America/New_York", "2030-03-06"],
  ["America/New_York", "2030-10-30"],
  ["Australia/Lord_Howe", "2030-04-03"],
  ["America/Santiago", "2030-09-04"],
  ["Pacific/Auckland", "2030-09-25"],
  ["Pacific/Apia", "2011-12-26"],
  ["Asia/Kathmandu", "2030-01-01"],
])("agrees with Luxon in %s through the eight days from %s", (zone, from) => {
  const times = Array.from({ length: 8 * 48 }, (_, index) => Date.parse(from) + (index * HOUR) / 2);
  const byLuxon = (time) =>
    Math.min(...DateTime.fromMillis(time, { zone: "utc" }).setZone(zone, { keepLocalTime: true }).getPossibleOffsets());
  expect(times.map((time) => whenClockShows(time, zone))).toEqual(times.map(byLuxon));
});
