import { ERASED, type ErasureObstacle, type PersonalData, personalRecords, sql } from "foyer-graph";
import { Hires } from "./hires/hire.entity.js";

export const personalData: PersonalData = {
  records: [
    personalRecords(Hires, {
      name: "bicycleHires",
      where: ({ email, ids }) => sql`rider_email = ${email} or customer_id = any(${ids}::uuid[])`,
      erased: () => ({ riderName: ERASED.name, riderEmail: null }),
    }),
  ],
  // Commerce already refuses while a hire is still to be collected.
  obstacles: (ctx, { ids }) =>
    ctx.rows<ErasureObstacle>(sql`
      select 'live_booking' as kind, id, 'Hired bicycles are still out' as description from bicycles.hires
      where id = any(${ids}::uuid[]) and status = 'collected' and ends_at > ${ctx.clock.now()}`),
};
