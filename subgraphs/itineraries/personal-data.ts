import { type PersonalData, personalRecords, sql } from "#kernel";
import { CalendarEvents } from "./calendars/calendar-event.entity";
import { CalendarFeeds } from "./calendars/calendar-feed.entity";

export const personalData: PersonalData = {
  records: [
    personalRecords(CalendarFeeds, {
      name: "calendarFeeds",
      where: ({ ids }) => sql`subject_id = any(${ids}::uuid[])`,
      shown: () => ({
        userId: undefined,
        parentId: undefined,
        role: undefined,
        followsMembership: undefined,
        scopes: undefined,
      }),
      erased: () => "removed",
    }),
    // What a resource's diary last served of their bookings. Its subscribers get the new text as a new version.
    personalRecords(CalendarEvents, {
      name: "calendarEvents",
      key: "bookingId",
      where: ({ ids }) => sql`booking_id = any(${ids}::uuid[])`,
      // A customer's own feed has the titles of private events, which staff may not see.
      shown: () => ({ content: undefined }),
      erased({ content, sequence }, { redactor, at }) {
        const { title } = content as { title: string };
        const erased = redactor.text(title);
        return erased === title
          ? {}
          : { content: { ...content, title: erased }, sequence: sequence + 1, changedAt: at };
      },
    }),
  ],
};
