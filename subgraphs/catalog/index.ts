import { conflict, defineModule, type Failure, type Module } from "#kernel";
import { auditedTables } from "./audited-tables";
import { bookingChanged, contactOfBooking } from "./bookings/booking.entity";
import {
  CustomerBookingsResolver,
  DepartureBookingsResolver,
  OrderBookingsResolver,
} from "./bookings/booking-links.graphql";
import { BookingsResolver } from "./bookings/bookings.graphql";
import { flagDueBookings } from "./bookings/save-booking";
import { DeparturesResolver, VariantDeparturesResolver } from "./departures/departures.graphql";
import { followZone } from "./departures/manage-departures";
import { RepeatDeparturesResolver } from "./departures/repeat-departures.graphql";
import { tourStock } from "./departures/tour-stock";
import { entities } from "./entities";
import { ingestChanged } from "./ingest/event.entity";
import { BookingEventsResolver, IngestResolver } from "./ingest/ingest.graphql";
import { processEvent } from "./ingest/process-event";
import { purgeIngestKeys } from "./ingest/receive-event";
import { integrity } from "./invariants";
import { tourItinerary } from "./itinerary";
import { mappingExists } from "./mappings/manage-mappings";
import { MappingsResolver } from "./mappings/mappings.graphql";
import { catalogTables } from "./migrations/0300-catalog";
import { unplacedBookings } from "./migrations/0810-unplaced-bookings";
import { tourContacts } from "./migrations/1014-tour-contacts";
import { tourReferences } from "./migrations/1080-tour-references";
import { tourItineraryView } from "./migrations/1114-tour-itinerary";
import { tourChanges } from "./migrations/1303-tour-changes";
import { personalData } from "./personal-data";
import { publishTours } from "./publishing/publish";
import { publishEnded } from "./publishing/publish-job.entity";
import { PublishingResolver } from "./publishing/publishing.graphql";
import { scopes } from "./scopes";
import { SigningKeysResolver } from "./signing/signing-keys.graphql";
import { ToursResolver } from "./tours/tours.graphql";

function inUseBy(what: string): () => Failure {
  return () => conflict("TOUR_IN_USE", `${what} refers to it; make it inactive and publish that instead`);
}

export const catalog: Module = defineModule({
  name: "catalog",
  scopes,
  entities,
  events: [bookingChanged, ingestChanged, publishEnded],
  auditedTables,
  resolvers: [
    ToursResolver,
    PublishingResolver,
    DeparturesResolver,
    VariantDeparturesResolver,
    RepeatDeparturesResolver,
    BookingsResolver,
    OrderBookingsResolver,
    CustomerBookingsResolver,
    DepartureBookingsResolver,
    MappingsResolver,
    SigningKeysResolver,
    IngestResolver,
    BookingEventsResolver,
  ],
  migrations: [catalogTables, unplacedBookings, tourContacts, tourReferences, tourItineraryView, tourChanges],
  views: ["catalog.itinerary"],
  integrity,
  constraints: {
    tour_slug_key: () => conflict("SLUG_TAKEN", "Another of the tenant's tours has this slug"),
    tour_legacy_id_key: () => conflict("LEGACY_ID_TAKEN", "Another of the tenant's tours has this legacy number"),
    tour_departure_key: () => conflict("DEPARTURE_EXISTS", "The variant already departs at this date and time"),
    tour_mapping_key: mappingExists,
    tour_departure_variant_fkey: inUseBy("A departure"),
    tour_booking_item_fkey: inUseBy("A booking"),
    tour_booking_variant_fkey: inUseBy("A booking"),
    tour_mapping_item_fkey: inUseBy("A channel mapping"),
    tour_mapping_variant_fkey: inUseBy("A channel mapping"),
    tour_booking_departure_fkey: () =>
      conflict("DEPARTURE_IN_USE", "The departure has bookings; close or cancel it instead"),
  },
  hooks: { personalData, itinerary: [tourItinerary], tenantZoneChanged: followZone, contactOfBooking },
  stock: [tourStock],
  jobs: [processEvent, publishTours],
  schedules: [flagDueBookings, purgeIngestKeys],
  demo: async () => [(await import("./demo/index.js")).toursDemo],
});
