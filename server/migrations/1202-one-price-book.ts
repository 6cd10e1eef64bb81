import type { Migration } from "#kernel";

const OF_OWNER = "jsonb_build_object('kinds', '[]'::jsonb, 'productIds', jsonb_build_array(owner_id))";

function roomTerms(policy: string): string {
  return `case ${policy}
      when 'flex' then '{"tiers": [{"daysAhead": 2, "percent": 100}], "noShow": {"percent": 100, "firstNightOnly": true}, "rule": "room_flex"}'
      when 'mod' then '{"tiers": [{"daysAhead": 8, "percent": 100}, {"daysAhead": 3, "percent": 50}], "noShow": {"percent": 100, "firstNightOnly": true}, "rule": "room_mod"}'
      else '{"tiers": [], "noShow": {"percent": 100}, "rule": "room_nrr"}' end::jsonb`;
}

function freeCancellation(kind: string): string {
  return `'tiers', jsonb_build_array(jsonb_build_object(
      'hoursAhead', free_cancellation_hours, 'percent', 100, 'rule', '${kind}_free_cancellation')), 'rule', '${kind}_late_cancellation'`;
}

const TOUR_TERMS = `jsonb_build_object(${freeCancellation("tour")}, 'calledOffRule', 'tour_free_cancellation')`;
const APPOINTMENT_TERMS = `jsonb_build_object(${freeCancellation("appointment")},
      'noShow', jsonb_build_object('percent', no_show_fee_basis_points::float8 / 100))`;
const OWN_LINE =
  "id, tenant_id, position, kind, description, product_id, starts_at, amount, fee, currency, terms, created_at, cancelled_at";

/** Hotels' codes, add-ons, service charges and PB1 join the tenant's price book, and every booking gets a line with its terms. */
export const onePriceBook: Migration = {
  name: "1202-one-price-book",
  sql: `
    alter table stays.reservations drop constraint reservations_promo_code_id_fkey;
    alter table stays.promo_codes drop constraint promo_codes_property_id_fkey, drop constraint hotel_promo_code_key;
    alter table stays.promo_codes set schema commerce;
    alter table commerce.promo_codes rename property_id to owner_id;
    alter table commerce.promo_codes rename constraint hotel_promo_uses to promo_code_uses;
    alter table commerce.promo_codes alter owner_id drop not null, alter currency drop not null, add applies_to jsonb,
      add unique nulls not distinct (tenant_id, code, owner_id), add check (uses >= 0);
    update commerce.promo_codes set applies_to = ${OF_OWNER}, uses = 0;
    update commerce.promo_codes set uses = standing.uses from (
      select promo_code_id, count(*) as uses from stays.reservations where status <> 'cancelled' group by 1) as standing
    where promo_code_id = id;
    create index on commerce.promo_codes (tenant_id, number);
    create view commerce.owned_promo_codes as
    select id, number, tenant_id, owner_id, code, percent_off, amount_off, currency, valid_from, valid_until, min_nights, max_uses, uses, active
    from commerce.promo_codes where owner_id is not null;
    create view commerce.promo_code_names as select id, code from commerce.promo_codes;

    alter table stays.addons drop constraint addons_property_id_fkey, drop constraint hotel_addon_code_key;
    alter table stays.addons set schema commerce;
    alter table commerce.addons rename to extras;
    alter table commerce.extras rename property_id to owner_id;
    alter table commerce.extras rename nightly to per_night;
    alter table commerce.extras alter owner_id drop not null, add applies_to jsonb, add unique nulls not distinct (tenant_id, code, owner_id);
    update commerce.extras set applies_to = ${OF_OWNER};
    create index on commerce.extras (tenant_id, number);
    create view commerce.owned_extras as
    select id, number, tenant_id, owner_id, code, name, price, currency, per_night, active from commerce.extras where owner_id is not null;

    update integrations.audit_changes set subject_type = case subject_type when 'HotelAddon' then 'Extra' else 'PromoCode' end
    where subject_type in ('HotelAddon', 'HotelPromoCode');

    insert into commerce.tax_rules
      (id, tenant_id, applies_to, active, position, name, is_tax, account_code, method, basis_points, on_extras, on_service_fee, owner_id, owner_role)
    select gen_random_uuid(), tenant_id, ${OF_OWNER}, percent > 0, position, name, is_tax, account_code, method, round(percent * 100), true, false, owner_id, role
    from (select id as owner_id, number, tenant_id, service_percent, tax_percent from stays.properties) as hotels cross join lateral (values
      (1, 'service', 'Service charge', false, '4-2000', 'added', service_percent),
      (2, 'pb1', 'PB1', true, '2-1100', 'compound', tax_percent)) as rates (position, role, name, is_tax, account_code, method, percent)
    order by number, position;
    alter table stays.properties drop service_percent, drop tax_percent;

    update commerce.order_lines set terms = case kind when 'tour' then ${TOUR_TERMS} else ${APPOINTMENT_TERMS} end
    from identity.tenants where tenants.id = tenant_id and kind in ('tour', 'appointment');
    update commerce.order_lines set terms = ${roomTerms("booking #>> '{rooms,0,cancellationPolicy}'")}
    from stays.room_holds where room_holds.id = hold_id and kind = 'room';

    insert into commerce.order_lines (${OWN_LINE}, promo_code_id, promo_code)
    select sold.id, sold.tenant_id, 0, 'room', format('%s, %s to %s', properties.name, check_in, check_out), (rooms #>> '{0,roomTypeId}')::uuid,
      check_in::timestamp at time zone timezone, total, 0, sold.currency, ${roomTerms("rooms #>> '{0,cancellationPolicy}'")},
      created_at, case when status = 'cancelled' then updated_at end, promo_code_id, code
    from stays.reservations as sold join stays.properties on properties.id = property_id
      left join commerce.promo_codes on promo_codes.id = promo_code_id
    where order_id is null;

    insert into commerce.order_lines (${OWN_LINE})
    select sold.id, tenant_id, 0, 'tour', format('%s, %s', reference, tour_date), item_id,
      (tour_date + coalesce(tour_time, '00:00')::time) at time zone timezone, total_price, 0, sold.currency, ${TOUR_TERMS},
      sold.created_at, case when is_cancelled then sold.updated_at end
    from catalog.bookings as sold join identity.tenants on tenants.id = tenant_id where order_id is null;

    insert into commerce.order_lines (${OWN_LINE})
    select sold.id, sold.tenant_id, 0, 'appointment', services.name, service_id, starts_at, sold.price, 0, sold.currency, ${APPOINTMENT_TERMS},
      sold.created_at, case when sold.status = 'cancelled' then sold.updated_at end
    from appointments.bookings as sold join identity.tenants on tenants.id = sold.tenant_id
      join appointments.services on services.id = service_id
    where order_id is null;
  `,
};
