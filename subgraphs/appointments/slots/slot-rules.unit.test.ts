import fc from "fast-check";
import { DateTime } from "luxon";
import { DAY, HOUR, MINUTE, OPENING_DAYS } from "#kernel";
import { spanOfDays } from "../shared/days";
import { groupSitting, judge, occurrences, reachOf, slotsIn, spanOf, withBuffers } from "./slot-rules";

const SERVICE = {
  id: "s",
  durationMinutes: 60,
  intervalMinutes: null,
  bufferBeforeMinutes: 0,
  bufferAfterMinutes: 0,
  groupCapacity: null,
};
const daily = (from, until) => OPENING_DAYS.map((day) => ({ day, from, until }));
const diaryOf = (hours, zone, within, more = {}) => ({
  open: occurrences(hours, zone, within),
  breaks: [],
  timeOff: [],
  taken: [],
  ...more,
});

function startsOn(date, zone, hours, service = SERVICE) {
  const day = spanOfDays(date, date, zone);
  return [...slotsIn(diaryOf(hours, zone, reachOf(service, day)), service, day, 1, 0)].map(({ start }) =>
    DateTime.fromMillis(start, { zone }).toFormat("HH:mmZ"),
  );
}

test("the hour that a clock change skips has no slot, and the one that it repeats has two", () => {
  expect(startsOn("2030-03-10", "America/New_York", daily("01:00", "05:00"))).toEqual([
    "01:00-5",
    "03:00-4",
    "04:00-4",
  ]);
  expect(startsOn("2030-11-03", "America/New_York", daily("01:00", "03:00"))).toEqual([
    "01:00-4",
    "01:00-5",
    "02:00-5",
  ]);
});

test("a day's slots include the tail of the night before, and round-the-clock hours have no seam", () => {
  expect(startsOn("2030-01-14", "Asia/Jakarta", daily("22:30", "02:00"))).toEqual(["00:30+7", "22:30+7", "23:30+7"]);
  const day = spanOfDays("2030-01-14", "2030-01-15", "UTC");
  expect(
    judge(diaryOf(daily("00:00", "24:00"), "UTC", day), SERVICE, day.start + 23.5 * HOUR, 1, 0).obstacle,
  ).toBeNull();
});

/** Each has a clock change on its date, except the last two. */
const PLACES = [
  ["America/New_York", "2030-03-10"],
  ["America/New_York", "2030-11-03"],
  ["Europe/London", "2030-10-27"],
  ["Australia/Lord_Howe", "2030-04-07"],
  ["America/Santiago", "2030-09-08"],
  ["America/Havana", "2030-11-03"],
  ["Asia/Katmandu", "2030-06-01"],
  ["Pacific/Kiritimati", "2030-06-01"],
];
const quarters = (least, most) => fc.integer({ min: least, max: most }).map((count) => count * 15);
const time = quarters(0, 95).map((minutes) => DateTime.fromMillis(minutes * MINUTE, { zone: "utc" }).toFormat("HH:mm"));
const scenes = fc.record({
  place: fc.constantFrom(...PLACES),
  from: time,
  until: time,
  service: fc.record({
    id: fc.constant("s"),
    durationMinutes: quarters(1, 12),
    intervalMinutes: fc.option(quarters(1, 8)),
    bufferBeforeMinutes: quarters(0, 2),
    bufferAfterMinutes: quarters(0, 2),
    groupCapacity: fc.option(fc.integer({ min: 1, max: 3 }), { freq: 2 }),
  }),
  pause: fc.tuple(time, time),
  wanted: fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 2 })), { maxLength: 8 }),
});

test("in any zone, a listed slot gets the verdict that booking it gets, and what is booked never clashes", () => {
  let [accepted, refused] = [0, 0];
  fc.assert(
    fc.property(scenes, ({ place: [zone, date], from, until, service, pause, wanted }) => {
      const day = spanOfDays(date, date, zone);
      const breaks = daily(...pause).slice(5);
      const taken = [];
      const diaryFor = (within) =>
        diaryOf(daily(from, until), zone, within, { taken, breaks: occurrences(breaks, zone, within) });
      const listing = diaryFor(reachOf(service, day));
      for (const [pick, attendees] of wanted) {
        const slots = [...slotsIn(listing, service, day, attendees, day.start + HOUR)];
        const slot = slots[pick % slots.length];
        if (!slot) return;
        // Booking reads only the time around the one slot.
        const blocked = withBuffers(service, spanOf(service, slot.start));
        expect(judge(diaryFor(blocked), service, slot.start, attendees, day.start + HOUR).obstacle).toBe(slot.obstacle);
        expect(slot.obstacle).not.toBe("closed");
        if (slot.obstacle) refused++;
        else
          accepted += Math.sign(
            taken.push({ ...blocked, attendees, sitting: groupSitting(service, slot.start) ?? String(taken.length) }),
          );
      }
      for (const one of taken) {
        const together = taken.filter((other) => other.start < one.end && one.start < other.end);
        if (service.groupCapacity === null) expect(together).toHaveLength(1);
        else {
          expect(new Set(together.map(({ start }) => start)).size).toBe(1);
          expect(together.reduce((total, { attendees }) => total + attendees, 0)).toBeLessThanOrEqual(
            service.groupCapacity,
          );
        }
      }
    }),
    { seed: 6, numRuns: 150 },
  );
  expect(Math.min(accepted, refused)).toBeGreaterThan(50);
});

test("daytime hours open and close by the wall clock on every day round a change", () => {
  for (const [zone, date] of PLACES) {
    const { start } = spanOfDays(date, date, zone);
    const clock = (instant) => new Date(instant).toLocaleTimeString("en-GB", { timeZone: zone, timeStyle: "short" });
    const spans = occurrences(daily("09:00", "17:00"), zone, { start: start - 2 * DAY, end: start + 3 * DAY });
    expect(spans.map((span) => `${clock(span.start)} ${clock(span.end)}`)).toEqual(Array(5).fill("09:00 17:00"));
  }
});
