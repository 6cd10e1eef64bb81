import { Settings } from "luxon";
import { repeatsOf } from "./repeat-rule";

const LONG_AGO = new Date(0);
const starts = (rule, zone = "UTC", now = LONG_AGO) =>
  repeatsOf({ times: ["09:00"], ...rule }, zone, now, "rule").map(
    ({ startsAt, skipped }) => skipped ?? startsAt.toISOString().slice(5, 16),
  );

afterEach(() => {
  Settings.now = () => Date.now();
});

test("weekdays, every other week from the week of the first date, and exceptions", () => {
  const rule = { from: "2030-01-09", to: "2030-02-04", weekdays: ["monday", "sunday"], everyWeeks: 2 };
  expect(starts({ ...rule, except: ["2030-01-27", "2031-01-01"] })).toEqual([
    "01-13T09:00",
    "01-21T09:00",
    "02-04T09:00",
  ]);
});

test("times come in order and once, and those that have passed are skipped", () => {
  const rule = { from: "2030-01-09", to: "2030-01-09", times: ["18:00", "09:00", "18:00", "12:00"] };
  expect(starts(rule, "UTC", new Date("2030-01-09T09:00Z"))).toEqual(["past", "01-09T12:00", "01-09T18:00"]);
});

test.each([
  ["America/New_York", "2030-03-09", "2030-03-11", "02:30", ["03-09T07:30", "clock_change", "03-11T06:30"]],
  ["America/New_York", "2030-11-02", "2030-11-04", "01:30", ["11-02T05:30", "11-03T05:30", "11-04T06:30"]],
  ["America/Santiago", "2030-09-07", "2030-09-09", "00:00", ["09-07T04:00", "clock_change", "09-09T03:00"]],
  ["Australia/Lord_Howe", "2030-04-06", "2030-04-08", "01:45", ["04-05T14:45", "04-06T14:45", "04-07T15:15"]],
  ["Pacific/Apia", "2011-12-29", "2011-12-31", "09:00", ["12-29T19:00", "clock_change", "12-30T19:00"]],
])("in %s from %s to %s at %s, whatever the season now", (zone, from, to, time, expected) => {
  for (const today of ["2029-01-15", "2029-07-15"]) {
    Settings.now = () => Date.parse(today);
    Settings.resetCaches();
    expect(starts({ from, to, times: [time] }, zone)).toEqual(expected);
  }
});

test.each([
  [{ from: "2030-01-02", to: "2030-01-01" }, "rule.to: must not be before"],
  [{ from: "2030-01-01", to: "2032-01-02" }, "at most 731 days"],
  [{ from: "2030-01-07", to: "2030-01-08", weekdays: ["friday"] }, "rule: leaves no date"],
  [{ from: "2030-01-01", to: "2032-01-01", times: [..."1234567"].map((hour) => `0${hour}:00`) }, "not 5117"],
])("%j is refused", (rule, message) => {
  expect(() => starts(rule)).toThrow(message);
});
