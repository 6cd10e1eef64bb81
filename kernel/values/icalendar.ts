import { escape as escapeText, ICalCalendar, type ICalCalendarMethod, ICalEventStatus } from "ical-generator";
import { dateIn } from "./dates";

export type BookingStatus = "tentative" | "confirmed" | "cancelled" | "no_show";

/** A booking as a calendar sees it, whatever its domain. */
export interface TimedBooking {
  /** The id of the domain's own entity. */
  readonly id: string;
  readonly title: string;
  readonly location: string | null;
  readonly startsAt: Date;
  readonly endsAt: Date;
  readonly timezone: string;
  /** It has dates and no times, so both instants are midnights in its zone. */
  readonly allDay: boolean;
  readonly status: BookingStatus;
}

/** All that an event shows. `start` and `end` are UTC; those of an all-day event are its dates at UTC midnight. */
export interface EventContent {
  readonly title: string;
  readonly location: string | null;
  readonly start: string;
  readonly end: string;
  readonly allDay: boolean;
  readonly status: BookingStatus;
}

export interface CalendarEvent {
  readonly bookingId: string;
  readonly content: EventContent;
  /** A calendar keeps the version of an event that has the highest. */
  readonly sequence: number;
  readonly changedAt: Date;
}

const STATUSES: Readonly<Record<BookingStatus, ICalEventStatus>> = {
  tentative: ICalEventStatus.TENTATIVE,
  confirmed: ICalEventStatus.CONFIRMED,
  cancelled: ICalEventStatus.CANCELLED,
  no_show: ICalEventStatus.CANCELLED,
};

export function eventContentOf(booking: TimedBooking): EventContent {
  const { title, location, startsAt, endsAt, timezone, allDay, status } = booking;
  const written = (instant: Date): string =>
    allDay ? `${dateIn(instant, timezone)}T00:00:00.000Z` : instant.toISOString();
  return { title, location, start: written(startsAt), end: written(endsAt), allDay, status };
}

/** iCalendar has no way to write a control character other than a line break. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\r\n]/gu, " ");
}

export interface CalendarHeading {
  readonly product: string;
  /** For a feed: its name, and how often to fetch it. */
  readonly name?: string;
  readonly refreshSeconds?: number;
  /** For an e-mail: what to do with the events, and whose they are. */
  readonly method?: "PUBLISH" | "CANCEL";
  readonly organizer?: { readonly name: string; readonly email: string };
}

/** Times are written in UTC, which needs no VTIMEZONE and which every client shows in its reader's zone. */
export function writeCalendar(heading: CalendarHeading, events: readonly CalendarEvent[]): string {
  const { product, name, refreshSeconds, method, organizer } = heading;
  const calendar = new ICalCalendar({
    // The library escapes an event's text, but not the calendar's name.
    name: name && escapeText(printable(name), false),
    prodId: { company: "Foyer", product, language: "EN" },
    ttl: refreshSeconds,
    method: method as ICalCalendarMethod | undefined,
    events: events.map(
      ({ bookingId, sequence, changedAt, content: { title, location, start, end, allDay, status } }) => ({
        id: `${bookingId}@foyer`,
        sequence,
        stamp: changedAt,
        lastModified: changedAt,
        summary: printable(title),
        location: location && printable(location),
        start: new Date(start),
        // RFC 5545 allows no end that is not after the start.
        end: end > start ? new Date(end) : null,
        allDay,
        status: STATUSES[status],
        // The name is a quoted parameter, in which nothing can be escaped.
        organizer: organizer && { ...organizer, name: organizer.name.replace(/["\\\p{Cc}]/gu, " ") },
      }),
    ),
  });
  return `${calendar.toString()}\r\n`;
}
