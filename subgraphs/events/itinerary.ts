import { either, tenantStaff } from "#kernel";
import type { ItinerarySource } from "../itineraries/port";

export const ticketItinerary: ItinerarySource = {
  kind: "ticket",
  description: "A seat, or general admission for a party.",
  view: "events.itinerary",
  staffView: "events.staff_itinerary",
  readers: either(tenantStaff("admin", "orders.read"), tenantStaff("operator", "checkins.read")),
  link: { field: "ticket", entity: "Ticket" },
};
