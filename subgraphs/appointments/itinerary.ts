import { staff, tenantStaff } from "#kernel";
import type { ItinerarySource, ResourceDiaries } from "../itineraries/port";
import { loadResource } from "./resources/resource.entity";

export const appointmentItinerary: ItinerarySource = {
  kind: "appointment",
  description: "An appointment.",
  view: "appointments.itinerary",
  readers: tenantStaff("staff", "appointments.read"),
  link: { field: "appointment", entity: "Appointment" },
};

export const resourceDiaries: ResourceDiaries = {
  kind: appointmentItinerary.kind,
  view: "appointments.resource_diaries",
  entity: "AppointmentResource",
  readers: appointmentItinerary.readers,
  linkMakers: staff("staff", "appointments.write"),
  linkKeepers: tenantStaff("staff", "appointments.write"),
  find: loadResource,
};
