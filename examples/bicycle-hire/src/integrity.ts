// What `foyer verify` checks.
import { type Integrity, sql } from "foyer-graph";
import { takesStock } from "./hires/hire.entity.js";

export const integrity: Integrity = {
  invariants: [
    {
      rule: "no day to come has more bicycles hired than the fleet",
      violations: ({ now }) => sql`
        select format('model %s on %s', model_id, date)
        from bicycles.hires join bicycles.models on models.id = model_id
        where ends_at > ${now} and ${takesStock(now)}
        group by model_id, date, fleet_size having sum(quantity - kept) > fleet_size`,
    },
  ],
  // Commerce compares these with its paid lines.
  soldLines: sql`
    select id, case status when 'booked' then 'live' when 'cancelled' then 'cancelled' else 'spent' end
    from bicycles.hires where status not in ('held', 'released')`,
};
