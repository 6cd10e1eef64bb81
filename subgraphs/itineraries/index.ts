import { defineModule, type Module, type ResolverClass, tenantStaff } from "#kernel";
import { CalendarEvents } from "./calendars/calendar-event.entity";
import { CalendarFeeds } from "./calendars/calendar-feed.entity";
import { calendarsResolver } from "./calendars/calendars.graphql";
import { diariesResolver } from "./calendars/diaries.graphql";
import { feedTypesOf } from "./calendars/feed-types";
import { checkSources } from "./check-sources";
import { customerReference } from "./customer-reference";
import { hasBookings, requireReaderOfBookings } from "./items/find-itinerary";
import { kindsOf } from "./items/item-types";
import { itineraryResolver } from "./items/itinerary.graphql";
import { itineraryTables } from "./migrations/1117-itineraries";
import { personalData } from "./personal-data";

/** The graph has the kinds of booking that the modules bring, and no itinerary if they bring none. */
function resolversFor(modules: readonly Module[]): ResolverClass[] {
  checkSources(modules);
  const sources = modules.flatMap(({ hooks }) => hooks?.itinerary ?? []);
  if (sources.length === 0) return [];
  const customer = customerReference();
  const kinds = kindsOf(sources);
  const feedTypes = feedTypesOf(kinds);
  const diaries = modules.flatMap(({ ports }) => ports?.resourceDiaries ?? []);
  return [
    itineraryResolver(customer, sources, kinds),
    calendarsResolver(customer, sources, feedTypes),
    ...diaries.map((diary) => diariesResolver(diary, feedTypes)),
  ];
}

export const itineraries: Module = defineModule({
  name: "itineraries",
  subgraph: "integrations",
  resolversFor,
  entities: [CalendarEvents, CalendarFeeds],
  migrations: [itineraryTables],
  views: ["itineraries.delegates"],
  hooks: {
    personalData,
    customerIsInUse: hasBookings,
    delegates: "itineraries.delegates",
    customerReaddressing: requireReaderOfBookings,
  },
  auditedTables: {
    "itineraries.calendar_feeds": { type: "CalendarFeed", readers: tenantStaff("admin", "*"), parents: ["subject_id"] },
    "itineraries.calendar_events": null,
  },
});

export { columnsReadFrom } from "./check-sources";
