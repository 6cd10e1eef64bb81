import { instantIn } from "./dates";

test.each([
  ["2030-01-07", "09:00", "Asia/Jakarta", "2030-01-07T02:00Z"],
  ["2030-03-31", "09:00", "Europe/Lisbon", "2030-03-31T08:00Z"],
  // The clocks go from 01:00 to 02:00.
  ["2030-03-31", "01:30", "Europe/Lisbon", "2030-03-31T01:30Z"],
])("%s %s in %s is %s", (date, time, zone, instant) => {
  expect(instantIn(date, time, zone)).toEqual(new Date(instant));
});
