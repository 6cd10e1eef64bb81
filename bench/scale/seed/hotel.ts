import { CHART } from "../../../subgraphs/stays/ledger/account.entity";
import { dateOf, eachOf, FIRST_NAMES, idOf, idSql, nowSql, pickSql, type World, wordSql } from "../world";

// One hotel with a longer history. Each day, each room type has 30 arrivals: 14 for one night, 14 for two, and 2 that
// cancel. Its books are filled 90 days ahead.
export const ROOM_TYPES = 5;
export const ROOMS_PER_TYPE = 60;
export const SOLD_PER_TYPE = 42;
export const ARRIVALS = 150;
export const DAYS_AHEAD = 90;
export const RATE = 1_000_000;
export const RATE_WITH_LEVIES = 1_210_000;
export const HOTEL = 0;

export function refOf(stay: number): string {
  return idOf("stay", stay).replace("-", "").slice(0, 12).toUpperCase();
}

export function propertySql(world: World, hotel: number, name: string, openedOn: string): string {
  const place = `'${world.tenantId}', ${idSql("hotel", String(hotel))}`;
  return `
    insert into stays.properties
      (tenant_id, id, name, timezone, currency, night_audit_hour, active, opened_on)
    values (${place}, '${name}', 'UTC', 'IDR', 3, true, '${openedOn}');

    insert into commerce.tax_rules
      (id, tenant_id, owner_id, applies_to, active, on_extras, on_service_fee, basis_points, position, owner_role, name, is_tax, account_code, method)
    select gen_random_uuid(), ${place}, jsonb_build_object('kinds', '[]'::jsonb, 'productIds', jsonb_build_array(${idSql("hotel", String(hotel))})),
      true, true, false, 1000, rates.*
    from (values (1, 'service', 'Service charge', false, '4-2000', 'added'), (2, 'pb1', 'PB1', true, '2-1100', 'compound')) as rates;

    insert into books.accounts (id, tenant_id, property_id, code, name, type, active)
    select ${idSql(`account${hotel}`, "code")}, ${place}, code, name, type, true
    from json_to_recordset('${JSON.stringify(Object.values(CHART))}') as chart (code text, name text, type text);`;
}

function houseSql(world: World, place: string, today: string): string {
  const days = Math.ceil(world.rows / ARRIVALS);
  return `
    ${propertySql(world, HOTEL, "Grand Harbour", dateOf(world, DAYS_AHEAD - days))}

    insert into stays.room_types
      (id, tenant_id, property_id, currency, code, name, max_occupancy, supplement, overbooking_allowance, active)
    select ${idSql("type", "n")}, ${place}, 'IDR', 'T' || n, ${pickSql(["Standard", "Superior", "Deluxe", "Family", "Suite"], "n")}, 4, 0, 0, true
    from ${eachOf(ROOM_TYPES)};

    insert into stays.rooms (id, tenant_id, property_id, room_type_id, name, status, active)
    select ${idSql("room", "n")}, ${place}, ${idSql("type", `n % ${ROOM_TYPES}`)}, 100 + n, 'clean', true
    from ${eachOf(ROOM_TYPES * ROOMS_PER_TYPE)};

    insert into stays.rate_plans (id, tenant_id, property_id, currency, code, name, base_amount, cancellation_policy, active)
    select ${idSql("plan", "n")}, ${place}, 'IDR', upper(policy), initcap(policy), 900000, policy, true
    from ${eachOf(2)}, lateral (select ${pickSql(["flex", "nrr"], "n")} as policy) as chosen;

    insert into stays.rates (id, tenant_id, room_type_id, rate_plan_id, date, amount)
    select ${idSql("rate", "n")}, '${world.tenantId}', ${idSql("type", `n % ${ROOM_TYPES}`)}, ${idSql("plan", "n % 2")},
      ${today} + ${DAYS_AHEAD} - n / ${ROOM_TYPES * 2}, ${RATE}
    from ${eachOf(days * ROOM_TYPES * 2)};

    insert into stays.night_audits
      (id, tenant_id, property_id, currency, date, rooms_total, rooms_sold, room_revenue, no_shows, closed_at)
    select ${idSql("audit", "n")}, ${place}, 'IDR', ${today} - 1 - n, ${ROOM_TYPES * ROOMS_PER_TYPE}, sold, sold::bigint * ${RATE}, 0, ${today} - n
    from ${eachOf(days - DAYS_AHEAD)},
      -- The hotel's first night is empty, so nobody stays on into its second.
      lateral (select ${ROOM_TYPES} * case ${days - DAYS_AHEAD} - n when 1 then 0 when 2 then 28 else ${SOLD_PER_TYPE} end as sold) as night;`;
}

/** Reservation `n` is customer `n`'s. */
export function hotelSql(world: World): string {
  const [now, today] = [nowSql(world), `'${dateOf(world, 0)}'::date`];
  const place = `'${world.tenantId}', ${idSql("hotel", String(HOTEL))}`;
  const stays = `(
    select *, ${now} - n * interval '1 day' / ${ARRIVALS} as booked_at,
      case when n % ${ARRIVALS} >= 140 then 'cancelled' when check_in > ${today} then 'confirmed'
        when check_in + nights > ${today} then 'checked_in' else 'checked_out' end as status
    from (select n, ${today} + ${DAYS_AHEAD} - n / ${ARRIVALS} as check_in, 1 + n / ${ROOM_TYPES} % 2 as nights from ${eachOf(world.rows)}) as arrivals
  ) as stays`;
  const phone = "'+628' || 100000000 + n::bigint * 7919 % 900000000";
  const [stay, folio, type] = [idSql("stay", "n"), idSql("folio", "n"), idSql("type", `n % ${ROOM_TYPES}`)];
  return `
    ${houseSql(world, place, today)}

    insert into identity.customers (id, tenant_id, first_name, last_name, email, phone, created_at, updated_at)
    select ${idSql("customer", "n")}, '${world.tenantId}', ${pickSql(FIRST_NAMES, "n")}, initcap(${wordSql("n")}),
      ${wordSql("n")} || '@example.com', ${phone}, booked_at, booked_at
    from ${stays};

    -- So that the same rows go into a build of 0.1.0, for comparison.
    alter table stays.reservations add if not exists guest_name text, add if not exists guest_last_name text,
      add if not exists guest_email text, add if not exists guest_phone text;
    insert into stays.reservations (id, tenant_id, property_id, currency, ref, customer_id, status, check_in, check_out,
      rooms, addons, total, source, created_at, updated_at, guest_name, guest_last_name, guest_email, guest_phone)
    select ${stay}, ${place}, 'IDR', upper(left(md5('stay' || n), 12)), ${idSql("customer", "n")}, status, check_in, check_in + nights,
      format('[{"roomTypeId": "%s", "ratePlanId": "%s", "adults": 2, "children": 0, "cancellationPolicy": "flex", "roomId": null}]',
        ${type}, ${idSql("plan", "0")})::jsonb,
      '[]', nights * ${RATE_WITH_LEVIES}, ${pickSql(["direct", "ota:booking", "ota:agoda"], "n")}, booked_at, booked_at,
      ${pickSql(FIRST_NAMES, "n")} || ' ' || initcap(${wordSql("n")}), initcap(${wordSql("n")}), ${wordSql("n")} || '@example.com', ${phone}
    from ${stays};

    insert into stays.room_nights (id, tenant_id, property_id, reservation_id, room_type_id, position, date, currency,
      rate, discount, addons, service, tax, total, posted, released)
    select ${idSql("night", "n * 2 + night")}, ${place}, ${stay}, ${type}, 0, check_in + night, 'IDR',
      ${RATE}, 0, 0, 100000, 110000, ${RATE_WITH_LEVIES}, status = 'checked_out', status = 'cancelled'
    from ${stays}, generate_series(0, nights - 1) as night;

    insert into stays.folios (id, tenant_id, property_id, currency, reservation_id, status)
    select ${folio}, ${place}, 'IDR', ${stay}, case when status in ('checked_out', 'cancelled') then 'closed' else 'open' end
    from ${stays};

    insert into stays.folio_charges
      (id, tenant_id, property_id, currency, folio_id, kind, date, description, account_code, amount, service, tax, total)
    select ${idSql("charge", "n")}, ${place}, 'IDR', ${folio}, 'room', check_in, 'Room', '${CHART.rooms.code}',
      nights * ${RATE}, nights * 100000, nights * 110000, nights * ${RATE_WITH_LEVIES}
    from ${stays} where status = 'checked_out';

    insert into stays.folio_payments (id, tenant_id, property_id, currency, folio_id, kind, status, method, date, amount)
    select ${idSql("paid", "n")}, ${place}, 'IDR', ${folio}, 'payment', 'succeeded', 'card', check_in + nights, nights * ${RATE_WITH_LEVIES}
    from ${stays} where status = 'checked_out';`;
}
