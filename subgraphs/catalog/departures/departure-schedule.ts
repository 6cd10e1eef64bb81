import type { Stock } from "#kernel";
import { sql } from "#kernel";
import { writeCatalogue } from "../access";
import { flagOverbooking } from "../bookings/place-booking";
import { loadDeparture } from "./departure.entity";
import { lockOwnDeparture } from "./manage-departures";

export const departureSchedule: Stock["schedule"] = {
  async find(ctx, id) {
    const departure = await loadDeparture(ctx, id);
    return (
      departure && {
        id: departure.id,
        tenantId: departure.tenantId,
        name: `${departure.tourName ?? "Tour"}, ${departure.date} ${departure.time}`,
      }
    );
  },

  async callOff(tx, id) {
    const refusal = writeCatalogue.refusal(tx.actor);
    if (refusal) throw refusal;
    (await lockOwnDeparture(tx, id)).status = "cancelled";
    await flagOverbooking(tx, id);
  },

  // A channel refunds its own buyers. Its bookings are flagged, for staff to tell it.
  bookings: (id) => sql`
    select id from catalog.bookings where departure_id = ${id} and not is_cancelled and source in ('direct', 'manual')
    union all select id from catalog.departure_holds where departure_id = ${id} and status = 'active'`,
};
