import { HOUR, OPENING_DAYS } from "#kernel";
import { dateOf, eachOf, idOf, idSql, nowSql, type World } from "../world";

export const CHAIRS = 20;
/** Every chair is taken for these hours from opening, and free for the rest. */
const BUSY_HOURS = 8;
export const OPEN_HOURS = 10;
export const VISITS_A_DAY = CHAIRS * BUSY_HOURS;
export const BOOKED_DAYS_AHEAD = 30;
export const VISIT_PRICE = 5000;
/** One past visit in so many was charged to a card. */
export const CARD_EVERY = 4;
export const SERVICE_ID: string = idOf("service", 0);

const OPENS_AT = 8;
const HOURS = OPENING_DAYS.map((day) => ({ day, from: `0${OPENS_AT}:00`, until: `${OPENS_AT + OPEN_HOURS}:00` }));

/** When the visits of a round begin, one in each chair. Round 0 is the last. */
export function startOfRound(world: World, round: number): Date {
  const day = Date.parse(dateOf(world, BOOKED_DAYS_AHEAD - Math.floor(round / BUSY_HOURS)));
  return new Date(day + (OPENS_AT + BUSY_HOURS - 1 - (round % BUSY_HOURS)) * HOUR);
}

export function salonSql(world: World): string {
  const [tenant, now] = [`'${world.tenantId}'`, nowSql(world)];
  const visit = `${idSql("visit", "n")}, ${tenant}, ${idSql("chair", `n % ${CHAIRS}`)}, '${SERVICE_ID}', starts_at, ends_at, 1, ${VISIT_PRICE}, 'USD'`;
  const columns = "id, tenant_id, resource_id, service_id, starts_at, ends_at, attendees, price, currency";
  const visits = `${eachOf(world.rows)},
    lateral (select '${startOfRound(world, 0).toISOString()}'::timestamptz
      - (n / ${VISITS_A_DAY} * 24 + n / ${CHAIRS} % ${BUSY_HOURS}) * interval '1 hour' as starts_at) as starting,
    lateral (select starts_at + interval '1 hour' as ends_at) as ending`;
  return `
    insert into appointments.services (id, tenant_id, name, description, duration_minutes, interval_minutes,
      buffer_before_minutes, buffer_after_minutes, price, currency, active, created_at, updated_at)
    values ('${SERVICE_ID}', ${tenant}, 'Cut', '', 60, 60, 0, 0, ${VISIT_PRICE}, 'USD', true, ${now}, ${now});

    insert into appointments.resources (id, tenant_id, name, own_timezone, own_hours, breaks, active, created_at, updated_at)
    select ${idSql("chair", "n")}, ${tenant}, 'Chair ' || n, 'UTC', '${JSON.stringify(HOURS)}', '[]', true, ${now}, ${now}
    from ${eachOf(CHAIRS)};

    insert into appointments.claims (${columns}, blocks_from, blocks_until, sitting)
    select ${visit}, starts_at, ends_at, n from ${visits};

    -- So that the same rows go into a build of 0.1.0, for comparison.
    alter table appointments.bookings add if not exists contact_name text;
    insert into appointments.bookings (${columns}, customer_id, contact_name, status, returned, created_at, updated_at)
    select ${visit}, ${idSql("customer", "n")}, 'Client ' || n, case when ends_at < ${now} then 'completed' else 'confirmed' end, 0,
      starts_at - interval '31 days', starts_at - interval '31 days'
    from ${visits};

    create temporary table charged as
    select ${idSql("visit", "n")} as id, gen_random_uuid() as hold_id, ${tenant}::uuid as tenant_id, starts_at
    from ${visits} where ends_at < ${now} and n % ${CARD_EVERY} = 0;

    do $$ begin
      if to_regclass('commerce.authorisations') is null then
        insert into commerce.payments (id, tenant_id, line_id, kind, authorisation_id, provider, method, status, amount, currency, created_at)
        select own_id, tenant_id, id, kind, held_by, 'mock_gateway', 'credit_card', status, ${VISIT_PRICE}, 'USD', starts_at
        from charged, lateral (values (hold_id, 'authorisation', null, 'captured'), (id, 'capture', hold_id, 'approved'))
          as steps (own_id, kind, held_by, status);
      else
        insert into commerce.authorisations (id, tenant_id, booking_id, provider, status, amount, currency, sealed_instrument, created_at)
        select hold_id, tenant_id, id, 'mock_gateway', 'captured', ${VISIT_PRICE}, 'USD', '', starts_at from charged;
        insert into commerce.card_transfers (id, tenant_id, booking_id, authorisation_id, kind, status, amount, currency, created_at)
        select id, tenant_id, id, hold_id, 'capture', 'succeeded', ${VISIT_PRICE}, 'USD', starts_at from charged;
      end if;
    end $$;
    drop table charged;`;
}
