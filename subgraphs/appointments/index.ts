import { defineModule, type Module } from "#kernel";
import { AnalyticsResolver } from "./analytics/analytics.graphql";
import { auditedTables } from "./audited-tables";
import { appointmentStock } from "./bookings/appointment-stock";
import { bookingChanged } from "./bookings/booking.entity";
import { followCustomer } from "./bookings/booking-contact";
import { APPOINTMENT_EMAILS } from "./bookings/bookings.emails";
import { BookingsResolver } from "./bookings/bookings.graphql";
import { contactOfAppointment } from "./bookings/find-bookings";
import { sendReminders } from "./bookings/letters";
import { CustomerAppointmentsResolver, OrderAppointmentsResolver } from "./bookings/links.graphql";
import { guaranteedBookings } from "./bookings/move-booking";
import { ClientsResolver } from "./clients/clients.graphql";
import { entities } from "./entities";
import { integrity } from "./invariants";
import { appointmentItinerary, resourceDiaries } from "./itinerary";
import { appointmentTables } from "./migrations/0510-appointments";
import { appointmentContacts } from "./migrations/1016-appointment-contacts";
import { appointmentItineraryViews } from "./migrations/1116-appointment-itinerary";
import { appointmentChanges } from "./migrations/1304-appointment-changes";
import { appointmentConflicts } from "./migrations/1371-appointment-conflicts";
import { AppointmentPaymentsResolver } from "./payments/payments.graphql";
import { personalData } from "./personal-data";
import {
  ResourceAffectedResolver,
  TenantAffectedResolver,
  TimeOffAffectedResolver,
} from "./resources/affected.graphql";
import { ResourcesResolver, ServiceResourcesResolver } from "./resources/resources.graphql";
import { followTenantHours, recheckConflicts } from "./resources/review-conflicts";
import { scopes } from "./scopes";
import { ServicesResolver } from "./services/services.graphql";
import { SlotsResolver } from "./slots/slots.graphql";

export const appointments: Module = defineModule({
  name: "appointments",
  scopes,
  entities,
  events: [bookingChanged],
  emails: [...Object.values(APPOINTMENT_EMAILS)],
  auditedTables,
  resolvers: [
    ServicesResolver,
    ResourcesResolver,
    ServiceResourcesResolver,
    ResourceAffectedResolver,
    TimeOffAffectedResolver,
    TenantAffectedResolver,
    SlotsResolver,
    ClientsResolver,
    BookingsResolver,
    OrderAppointmentsResolver,
    CustomerAppointmentsResolver,
    AppointmentPaymentsResolver,
    AnalyticsResolver,
  ],
  migrations: [
    appointmentTables,
    appointmentContacts,
    appointmentItineraryViews,
    appointmentChanges,
    appointmentConflicts,
  ],
  views: ["appointments.itinerary", "appointments.resource_diaries"],
  ports: { resourceDiaries },
  hooks: {
    personalData,
    itinerary: [appointmentItinerary],
    guaranteedBookings,
    contactOfBooking: contactOfAppointment,
    customerChanged: followCustomer,
    tenantHoursChanged: followTenantHours,
  },
  integrity,
  stock: [appointmentStock],
  schedules: [sendReminders, recheckConflicts],
  demo: async () => [(await import("./demo/index.js")).appointmentsDemo],
});
