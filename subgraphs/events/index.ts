import { conflict, defineModule, type Module } from "#kernel";
import { communityEventChanged, doorChanged } from "./admission/admission.entity";
import { admissionStock } from "./admission/admission-stock";
import {
  DoorResolver,
  GuestListResolver,
  UserTicketsResolver,
  ViewerTicketsResolver,
} from "./attendees/attendees.graphql";
import { auditedTables } from "./audited-tables";
import { ticketCheckedIn } from "./check-ins/check-in";
import { CheckInsResolver } from "./check-ins/check-ins.graphql";
import { DaysResolver, EventDaysResolver } from "./days/days.graphql";
import { entities } from "./entities";
import { EventsResolver } from "./events/events.graphql";
import { HoldsResolver } from "./holds/holds.graphql";
import { expireHolds } from "./holds/release-hold";
import { seatStock } from "./holds/seat-stock";
import { refundCancelledEvent } from "./hosting/cancel-event";
import { communityEvents, forgetUser } from "./hosting/community-events-port";
import { HostedEventsResolver, HostingResolver } from "./hosting/hosting.graphql";
import { RaiseCapacityResolver } from "./hosting/raise-capacity.graphql";
import { integrity } from "./invariants";
import { ticketItinerary } from "./itinerary";
import { eventsTables } from "./migrations/0003-events";
import { generalAdmissionTables } from "./migrations/0401-general-admission";
import { openEventIndexes } from "./migrations/0851-open-events";
import { ticketContacts } from "./migrations/1013-ticket-contacts";
import { ticketItineraryViews } from "./migrations/1115-ticket-itinerary";
import { ticketChanges } from "./migrations/1305-ticket-changes";
import { seatPlanTables } from "./migrations/1360-seat-plans";
import { personalData } from "./personal-data";
import { scopes } from "./scopes";
import { SeatPlansResolver } from "./seat-plans/seat-plans.graphql";
import { seatsChanged } from "./seats/seat.entity";
import { SeatsResolver } from "./seats/seats.graphql";
import { RepeatSessionsResolver } from "./sessions/repeat-sessions.graphql";
import { DaySessionsResolver, EventSessionsResolver, SessionsResolver } from "./sessions/sessions.graphql";
import { hostingAllowed } from "./settings";
import { ReissueResolver } from "./tickets/reissue.graphql";
import { ticketReissued } from "./tickets/reissue-ticket";
import { OrderTicketsResolver, SessionTicketsResolver } from "./tickets/tickets.graphql";

export const events: Module = defineModule({
  name: "events",
  settings: [hostingAllowed],
  scopes,
  entities,
  events: [doorChanged, communityEventChanged, ticketCheckedIn, ticketReissued, seatsChanged],
  auditedTables,
  resolvers: [
    EventsResolver,
    DaysResolver,
    EventDaysResolver,
    SessionsResolver,
    EventSessionsResolver,
    DaySessionsResolver,
    RepeatSessionsResolver,
    SeatsResolver,
    SeatPlansResolver,
    HoldsResolver,
    OrderTicketsResolver,
    SessionTicketsResolver,
    CheckInsResolver,
    ReissueResolver,
    HostingResolver,
    HostedEventsResolver,
    RaiseCapacityResolver,
    GuestListResolver,
    DoorResolver,
    ViewerTicketsResolver,
    UserTicketsResolver,
  ],
  migrations: [
    eventsTables,
    generalAdmissionTables,
    openEventIndexes,
    ticketContacts,
    ticketItineraryViews,
    ticketChanges,
    seatPlanTables,
  ],
  views: ["events.itinerary", "events.staff_itinerary"],
  integrity,
  constraints: {
    events_slug_key: () => conflict("SLUG_TAKEN", "Another of the tenant's events has this slug"),
    days_date_key: () => conflict("DAY_EXISTS", "The event already has a day on this date"),
    places_within_stripe: () => conflict("INVENTORY_UNAVAILABLE", "The ticket type is sold out"),
  },
  ports: { communityEvents },
  hooks: { personalData, itinerary: [ticketItinerary], userForgotten: forgetUser },
  stock: [seatStock, admissionStock],
  jobs: [refundCancelledEvent],
  schedules: [expireHolds],
  demo: async () => [
    (await import("./demo/past-sales.js")).pastSalesDemo,
    (await import("./demo/ticketing.js")).ticketingDemo,
  ],
});
