import { conflict, type Subgraph } from "#kernel";
import { AdmissionHolds, GeneralAdmissions, Tiers } from "./admission/admission.entity";
import { admissionInventory } from "./admission/admission-inventory";
import {
  DoorResolver,
  GuestListResolver,
  UserTicketsResolver,
  ViewerTicketsResolver,
} from "./attendees/attendees.graphql";
import { CheckInsResolver } from "./check-ins/check-ins.graphql";
import { Days } from "./days/day.entity";
import { DaysResolver, EventDaysResolver } from "./days/days.graphql";
import { Events } from "./events/event.entity";
import { EventsResolver } from "./events/events.graphql";
import { Holds, SeatClaims } from "./holds/hold.entity";
import { HoldsResolver } from "./holds/holds.graphql";
import { expireHolds } from "./holds/release-hold";
import { seatInventory } from "./holds/seat-inventory";
import { refundCancelledEvent } from "./hosting/cancel-event";
import { communityEvents } from "./hosting/community-events-port";
import { HostedEventsResolver, HostingResolver } from "./hosting/hosting.graphql";
import { integrity } from "./invariants";
import { ticketItinerary } from "./itinerary/ticket-itinerary";
import { eventsTables } from "./migrations/0003-events";
import { generalAdmissionTables } from "./migrations/0401-general-admission";
import { openEventIndexes } from "./migrations/0851-open-events";
import { Seats } from "./seats/seat.entity";
import { SeatsResolver } from "./seats/seats.graphql";
import { Sessions } from "./sessions/session.entity";
import { DaySessionsResolver, EventSessionsResolver, SessionsResolver } from "./sessions/sessions.graphql";
import { Tickets } from "./tickets/ticket.entity";
import { OrderTicketsResolver, SessionTicketsResolver } from "./tickets/tickets.graphql";

export const events: Subgraph = {
  name: "events",
  resolvers: [
    EventsResolver,
    DaysResolver,
    EventDaysResolver,
    SessionsResolver,
    EventSessionsResolver,
    DaySessionsResolver,
    SeatsResolver,
    HoldsResolver,
    OrderTicketsResolver,
    SessionTicketsResolver,
    CheckInsResolver,
    HostingResolver,
    HostedEventsResolver,
    GuestListResolver,
    DoorResolver,
    ViewerTicketsResolver,
    UserTicketsResolver,
  ],
  tables: [Events, Days, Sessions, Seats, Holds, SeatClaims, Tickets, GeneralAdmissions, Tiers, AdmissionHolds],
  migrations: [eventsTables, generalAdmissionTables, openEventIndexes],
  integrity,
  constraints: {
    events_slug_key: () => conflict("SLUG_TAKEN", "Another of the tenant's events has this slug"),
    days_date_key: () => conflict("DAY_EXISTS", "The event already has a day on this date"),
    places_within_stripe: () => conflict("INVENTORY_UNAVAILABLE", "The ticket type is sold out"),
  },
  ports: { communityEvents, ticketItinerary },
  inventories: { seat: seatInventory, admission: admissionInventory },
  jobs: [refundCancelledEvent],
  schedules: [expireHolds],
};
