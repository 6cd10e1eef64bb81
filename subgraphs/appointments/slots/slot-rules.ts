import { DAY, dateIn, MINUTE, OPENING_DAYS, type WeeklyPeriod, whenClockShows } from "#kernel";
import type { Service } from "../services/service.entity";
import { overlaps, type Span } from "../shared/days";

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

function lengthOf({ from, until }: WeeklyPeriod): number {
  return (until <= from ? DAY : 0) + (minutesOf(until) - minutesOf(from)) * MINUTE;
}

/** Each time that the periods come round and touch the span, in order. */
export function occurrences(periods: readonly WeeklyPeriod[], zone: string, within: Span): Span[] {
  if (periods.length === 0) return [];
  const dateAt = (instant: number): number => Date.parse(dateIn(new Date(instant), zone));
  const last = dateAt(within.end);
  const spans: Span[] = [];
  // Yesterday's period can run past midnight.
  for (let date = dateAt(within.start) - DAY; date <= last; date += DAY) {
    const weekday = OPENING_DAYS.at(new Date(date).getUTCDay() - 1);
    for (const period of periods) {
      if (period.day !== weekday) continue;
      const opens = date + minutesOf(period.from) * MINUTE;
      const [start, end] = [whenClockShows(opens, zone), whenClockShows(opens + lengthOf(period), zone)];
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

/** What a booking of the service for this time shares with the rest of its group, if it has one. */
export function sittingOf(serviceId: string, { start, end }: Span): string {
  return `${serviceId} ${start} ${(end - start) / MINUTE}`;
}

/** Bookings of one group share this, which is what lets them overlap. Null for a private service. */
export function groupSitting(service: Timing, start: number): string | null {
  return service.groupCapacity === null ? null : sittingOf(service.id, spanOf(service, start));
}

/** One day's hours can run straight into the next's. */
function isOpenThroughout(open: readonly Span[], { start, end }: Span): boolean {
  return open.reduce((reached, span) => (span.start <= reached ? Math.max(reached, span.end) : reached), start) >= end;
}

/** Why a resource is not at work throughout a span, if it is not. */
export function closureIn(diary: Omit<Diary, "taken">, span: Span): "closed" | "break" | "time_off" | null {
  if (!isOpenThroughout(diary.open, span)) return "closed";
  if (diary.breaks.some((pause) => overlaps(pause, span))) return "break";
  return diary.timeOff.some((absence) => overlaps(absence, span)) ? "time_off" : null;
}

/** Whether a party can have the service at this start. Nothing may start before `earliest`. */
export function judge(diary: Diary, service: Timing, start: number, attendees: number, earliest: number): Verdict {
  const span = spanOf(service, start);
  const blocked = withBuffers(service, span);
  const sitting = groupSitting(service, start);
  const inTheWay = diary.taken.filter((taken) => overlaps(taken, blocked));
  const refuse = (obstacle: Obstacle): Verdict => ({ obstacle, placesLeft: service.groupCapacity === null ? null : 0 });

  const closure = closureIn(diary, span);
  if (start < earliest && closure !== "closed") return refuse("past");
  if (closure) return refuse(closure);
  if (inTheWay.some((taken) => taken.sitting !== sitting)) return refuse("booked");
  if (service.groupCapacity === null) return { obstacle: null, placesLeft: null };
  const placesLeft = Math.max(
    0,
    inTheWay.reduce((left, taken) => left - taken.attendees, service.groupCapacity),
  );
  return { obstacle: attendees > placesLeft ? "full" : null, placesLeft };
}

/** Gives the spans that touch each reach, in one pass over them. The reaches must come in the order of their starts. */
function sweep<Item extends Span>(spans: readonly Item[]): (reach: Span) => Item[] {
  const ahead = spans.toSorted((first, second) => second.start - first.start);
  let near: Item[] = [];
  return (reach) => {
    while ((ahead.at(-1)?.start ?? reach.end) < reach.end) near.push(ahead.pop() as Item);
    near = near.filter(({ end }) => end > reach.start);
    return near.filter((span) => overlaps(span, reach));
  };
}

function narrowing(diary: Diary): (reach: Span) => Diary {
  const [open, breaks, timeOff, taken] = [
    sweep(diary.open),
    sweep(diary.breaks),
    sweep(diary.timeOff),
    sweep(diary.taken),
  ];
  return (reach) => ({ open: open(reach), breaks: breaks(reach), timeOff: timeOff(reach), taken: taken(reach) });
}

function stepOf({ intervalMinutes, durationMinutes }: Timing): number {
  return (intervalMinutes ?? durationMinutes) * MINUTE;
}

/** About how many slots the hours hold in a week. */
export function weeklySlots(hours: readonly WeeklyPeriod[], service: Timing): number {
  return hours.reduce((slots, period) => slots + Math.ceil(lengthOf(period) / stepOf(service)), 0);
}

/** The slots that start within a span: from each opening, a step at a time, as long as they end by closing. */
export function* slotsIn(
  diary: Diary,
  service: Timing,
  within: Span,
  attendees: number,
  earliest: number,
): Generator<Span & Verdict> {
  const step = stepOf(service);
  const narrowedTo = narrowing(diary);
  const seen = new Set<number>();
  for (const opening of diary.open) {
    const thatDay = narrowedTo(withBuffers(service, opening));
    for (let start = opening.start; spanOf(service, start).end <= opening.end; start += step) {
      if (start < within.start || start >= within.end || seen.has(start)) continue;
      seen.add(start);
      yield { ...spanOf(service, start), ...judge(thatDay, service, start, attendees, earliest) };
    }
  }
}
