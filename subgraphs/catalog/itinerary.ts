import { tenantStaff } from "#kernel";
import type { ItinerarySource } from "../itineraries/port";

export const tourItinerary: ItinerarySource = {
  kind: "tour",
  description: "A tour.",
  view: "catalog.itinerary",
  readers: tenantStaff("staff", "tours.read"),
  link: { field: "tourBooking", entity: "TourBooking" },
};
