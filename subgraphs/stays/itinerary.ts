import { tenantStaff } from "#kernel";
import type { ItinerarySource } from "../itineraries/port";

export const stayItinerary: ItinerarySource = {
  kind: "stay",
  description: "A hotel stay.",
  view: "stays.itinerary",
  readers: tenantStaff("staff", "reservations.read"),
  link: { field: "reservation", entity: "HotelReservation" },
  stock: "room",
};
