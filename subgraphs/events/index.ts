import { conflict, type Subgraph } from "#kernel";
import { CheckInsResolver } from "./check-ins/check-ins.graphql";
import { Days } from "./days/day.entity";
import { DaysResolver, EventDaysResolver } from "./days/days.graphql";
import { Events } from "./events/event.entity";
import { EventsResolver } from "./events/events.graphql";
import { Holds, SeatClaims } from "./holds/hold.entity";
import { HoldsResolver } from "./holds/holds.graphql";
import { expireHolds } from "./holds/release-hold";
import { seatInventory } from "./holds/seat-inventory";
import { eventsTables } from "./migrations/0003-events";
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
  ],
  tables: [Events, Days, Sessions, Seats, Holds, SeatClaims, Tickets],
  migrations: [eventsTables],
  constraints: {
    events_slug_key: () => conflict("SLUG_TAKEN", "Another of the tenant's events has this slug"),
    days_date_key: () => conflict("DAY_EXISTS", "The event already has a day on this date"),
  },
  inventories: { seat: seatInventory },
  schedules: [expireHolds],
};
