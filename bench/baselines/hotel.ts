import type { FastifyInstance } from "fastify";
import type { QueryResultRow } from "pg";
import { pool, refusal, rows, tokenHashIn } from "./database";

const PROPERTY_OF_TOKEN = `
  select properties.id,
    (select basis_points from commerce.tax_rules where owner_id = properties.id and owner_role = 'service') as service,
    (select basis_points from commerce.tax_rules where owner_id = properties.id and owner_role = 'pb1') as tax
  from identity.access_tokens join stays.properties using (tenant_id)
  where secret_hash = $1 and revoked_at is null and expires_at > now() order by number limit 1`;

/** As in Foyer, the inner select hides the number of dates, so that the statement keeps its plan. */
const DATES = "(select unnest((select $2::date[])))";

/** A row for each room type: what is free on every night, and each plan's rates from arrival to departure. */
const OFFERS = `
  select types.number, types.name, (
    select (
      select min(greatest(0, least(rooms + overbooking_allowance - (
            select count(distinct room_id) from stays.room_outages join stays.rooms on rooms.id = room_id and rooms.active
            where room_outages.property_id = types.property_id and room_type_id = types.id
              and starts_on <= night and coalesce(ends_on, 'infinity') >= night),
          (select most_sold from stays.sell_limits where room_type_id = types.id and date = night))
        - (select count(*) from stays.room_nights where room_type_id = types.id and date = night and not released)
        - (select count(*) from stays.room_holds where room_type_id = types.id and status = 'active' and expires_at > now()
             and night >= check_in and night < check_out and not kept_nights ? night::text)))
      from ${DATES} as nights (night) where night < $3)
    from (select count(*) as rooms from stays.rooms where room_type_id = types.id and active) as usable
    ) as available, (
    select json_agg(json_build_object('number', plans.number, 'name', plans.name, 'days', (
      select json_agg(json_build_array(day, coalesce(amount, base_amount + supplement), closed, cta, ctd, min_los, max_los) order by day)
      from ${DATES} as days (day)
      left join lateral (
        select * from stays.rates where room_type_id = types.id and date = day and rate_plan_id = plans.id limit 1) as rate on true))
      order by plans.number)
    from stays.rate_plans as plans where property_id = $1 and active) as plans
  from stays.room_types as types where property_id = $1 and active and max_occupancy >= $4 order by number limit 26`;

type Day = [
  date: string,
  amount: number,
  closed: boolean,
  cta: boolean,
  ctd: boolean,
  least: number | null,
  most: number | null,
];

function isBookable(days: readonly Day[]): boolean {
  const [, , , noArrivals, , least, most] = days[0] ?? [];
  const nights = days.length - 1;
  const isClosed = noArrivals || days.at(-1)?.[4] || days.slice(0, -1).some(([, , closed]) => closed);
  return !isClosed && nights >= (least ?? 0) && nights <= (most ?? nights);
}

function presentRate({ number, name, days }: QueryResultRow, property: QueryResultRow): object {
  const nights = (days as Day[]).slice(0, -1).map(([date, amount]) => ({ date, amount }));
  const total = nights.reduce((sum, { amount }) => {
    const withService = amount + Math.round((amount * property.service) / 10_000);
    return sum + withService + Math.round((withService * property.tax) / 10_000);
  }, 0);
  return { rate_plan_id: number, name, nights, total };
}

export function serveHotel(app: FastifyInstance): void {
  app.get<{ Querystring: Record<"check_in" | "check_out" | "adults", string> }>(
    "/api/v1/availability",
    async ({ query, headers }) => {
      const [property] = await rows(pool, PROPERTY_OF_TOKEN, tokenHashIn(headers));
      if (!property) throw refusal(401, "unknown token");
      const dates: string[] = [];
      for (let day = Date.parse(query.check_in); day <= Date.parse(query.check_out); day += 86_400_000)
        dates.push(new Date(day).toISOString().slice(0, 10));
      const types = await rows(pool, OFFERS, property.id, dates, query.check_out, query.adults);
      const data = types.map(({ number, name, available, plans }) => ({
        room_type_id: number,
        name,
        available,
        rates: (plans as QueryResultRow[])
          .filter(({ days }) => isBookable(days))
          .map((plan) => presentRate(plan, property)),
      }));
      return { data, meta: { next_cursor: null, has_more: false, limit: 25 } };
    },
  );
}
