import type { Migration } from "#kernel";

export const stayItineraryView: Migration = {
  name: "1113-stay-itinerary",
  additive: true,
  sql: `
    create view stays.itinerary as
    select reservations.id, reservations.tenant_id, reservations.customer_id as subject_id,
      'Stay at ' || properties.name as title, properties.address as location,
      reservations.check_in::timestamp at time zone properties.timezone as starts_at,
      reservations.check_out::timestamp at time zone properties.timezone as ends_at,
      properties.timezone, true as all_day,
      case when reservations.status in ('cancelled', 'no_show') then reservations.status else 'confirmed' end as status
    from stays.reservations join stays.properties on properties.id = reservations.property_id;
  `,
};
