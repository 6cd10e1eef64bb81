import type { Subgraph } from "#kernel";
import { AnalyticsResolver } from "./analytics/analytics.graphql";
import { appointmentInventory } from "./bookings/appointment-inventory";
import { Bookings } from "./bookings/booking.entity";
import { BookingsResolver } from "./bookings/bookings.graphql";
import { sendReminders } from "./bookings/letters";
import { CustomerAppointmentsResolver, OrderAppointmentsResolver } from "./bookings/links.graphql";
import { guaranteedBookings } from "./bookings/move-booking";
import { ClientsResolver } from "./clients/clients.graphql";
import { integrity } from "./invariants";
import { appointmentItinerary, resourceDiaries } from "./itinerary/appointment-itinerary";
import { appointmentTables } from "./migrations/0510-appointments";
import { AppointmentPaymentsResolver } from "./payments/payments.graphql";
import { Resources, TimeOffs } from "./resources/resource.entity";
import { ResourcesResolver, ServiceResourcesResolver } from "./resources/resources.graphql";
import { Services } from "./services/service.entity";
import { ServicesResolver } from "./services/services.graphql";
import { Claims } from "./slots/claim.entity";
import { SlotsResolver } from "./slots/slots.graphql";

export const appointments: Subgraph = {
  name: "appointments",
  resolvers: [
    ServicesResolver,
    ResourcesResolver,
    ServiceResourcesResolver,
    SlotsResolver,
    ClientsResolver,
    BookingsResolver,
    OrderAppointmentsResolver,
    CustomerAppointmentsResolver,
    AppointmentPaymentsResolver,
    AnalyticsResolver,
  ],
  tables: [Services, Resources, TimeOffs, Claims, Bookings],
  migrations: [appointmentTables],
  ports: { guaranteedBookings, appointmentItinerary, resourceDiaries },
  integrity,
  inventories: { appointment: appointmentInventory },
  schedules: [sendReminders],
};
