import { DateTime } from "luxon";
import { DAY, MINUTE, OPENING_DAYS, type WeeklyPeriod } from "#kernel";
import type { Service } from "../services/service.entity";
import { inZone, overlaps, plainDate, type Span } from "../shared/days";

// Pure functions. Listing a slot and booking it both go through `judge`, so they cannot disagree.

type Timing = Pick<
  Service,
  "id" | "durationMinutes" | "intervalMinutes" | "bufferBeforeMinutes" | "bufferAfterMinutes" | "groupCapacity"
>;

/** Time that a booking or a hold takes, with its buffers. */
export interface Taken extends Span {
  readonly sitting: string;
  readonly attendees: number;
}

/** One resource's time around some span. */
export interface Diary {
  readonly open: readonly Span[];
  readonly breaks: readonly Span[];
  readonly timeOff: readonly Span[];
  readonly taken: readonly Taken[];
}

export type Obstacle = "closed" | "past" | "break" | "time_off" | "booked" | "full";

export interface Verdict {
  readonly obstacle: Obstacle | null;
  /** For a group service. */
  readonly placesLeft: number | null;
}

function minutesOf(time: string): number {
  return Number(time.slice(0, 2)) * 60 + Number(time.slice(3));
}

/** Each time that the periods come round and touch the span, in order. */
export function occurrences(periods: readonly WeeklyPeriod[], zone: string, within: Span): Span[] {
  const dateAt = (instant: number): DateTime => plainDate(String(DateTime.fromMillis(instant, { zone }).toISODate()));
  const last = dateAt(within.end);
  const spans: Span[] = [];
  // Yesterday's period can run past midnight.
  for (let date = dateAt(within.start).minus({ days: 1 }); date <= last; date = date.plus({ days: 1 })) {
    for (const { day, from, until } of periods) {
      if (day !== OPENING_DAYS[date.weekday - 1]) continue;
      const start = inZone(date.plus({ minutes: minutesOf(from) }), zone);
      const end = inZone(date.plus({ days: until <= from ? 1 : 0, minutes: minutesOf(until) }), zone);
      if (start < end && overlaps({ start, end }, within)) spans.push({ start, end });
    }
  }
  return spans.sort((first, second) => first.start - second.start);
}

export function spanOf({ durationMinutes }: Timing, start: number): Span {
  return { start, end: start + durationMinutes * MINUTE };
}

export function withBuffers({ bufferBeforeMinutes, bufferAfterMinutes }: Timing, { start, end }: Span): Span {
  return { start: start - bufferBeforeMinutes * MINUTE, end: end + bufferAfterMinutes * MINUTE };
}

/** All that can bear on a slot that starts in the span. */
export function reachOf(service: Timing, starts: Span): Span {
  return withBuffers(service, { start: starts.start, end: starts.end + DAY });
}

/** Bookings of one group share this, which is what lets them overlap. Null for a private service. */
export function groupSitting(service: Timing, start: number): string | null {
  return service.groupCapacity === null ? null : `${service.id} ${start} ${service.durationMinutes}`;
}

/** One day's hours can run straight into the next's. */
function isOpenThroughout(open: readonly Span[], { start, end }: Span): boolean {
  return open.reduce((reached, span) => (span.start <= reached ? Math.max(reached, span.end) : reached), start) >= end;
}

/** Whether a party can have the service at this start. Nothing may start before `earliest`. */
export function judge(diary: Diary, service: Timing, start: number, attendees: number, earliest: number): Verdict {
  const span = spanOf(service, start);
  const blocked = withBuffers(service, span);
  const sitting = groupSitting(service, start);
  const inTheWay = diary.taken.filter((taken) => overlaps(taken, blocked));
  const refuse = (obstacle: Obstacle): Verdict => ({ obstacle, placesLeft: service.groupCapacity === null ? null : 0 });

  if (!isOpenThroughout(diary.open, span)) return refuse("closed");
  if (start < earliest) return refuse("past");
  if (diary.breaks.some((pause) => overlaps(pause, span))) return refuse("break");
  if (diary.timeOff.some((absence) => overlaps(absence, span))) return refuse("time_off");
  if (inTheWay.some((taken) => taken.sitting !== sitting)) return refuse("booked");
  if (service.groupCapacity === null) return { obstacle: null, placesLeft: null };
  const placesLeft = Math.max(
    0,
    inTheWay.reduce((left, taken) => left - taken.attendees, service.groupCapacity),
  );
  return { obstacle: attendees > placesLeft ? "full" : null, placesLeft };
}

function narrowed(diary: Diary, reach: Span): Diary {
  const near = <Item extends Span>(spans: readonly Item[]): Item[] => spans.filter((span) => overlaps(span, reach));
  return { open: near(diary.open), breaks: near(diary.breaks), timeOff: near(diary.timeOff), taken: near(diary.taken) };
}

/** The slots that start within a span: from each opening, a step at a time, as long as they end by closing. */
export function* slotsIn(
  diary: Diary,
  service: Timing,
  within: Span,
  attendees: number,
  now: number,
): Generator<Span & Verdict> {
  const step = (service.intervalMinutes ?? service.durationMinutes) * MINUTE;
  const seen = new Set<number>();
  for (const opening of diary.open) {
    const thatDay = narrowed(diary, withBuffers(service, opening));
    for (let start = opening.start; spanOf(service, start).end <= opening.end; start += step) {
      if (start < within.start || start >= within.end || seen.has(start)) continue;
      seen.add(start);
      yield { ...spanOf(service, start), ...judge(thatDay, service, start, attendees, now) };
    }
  }
}
