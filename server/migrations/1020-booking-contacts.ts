import type { Migration } from "#kernel";

export const bookingContacts: Migration = {
  name: "1020-booking-contacts",
  sql: `
    -- A booking that an order bought takes what its buyer typed, unless staff have since given it to another guest.
    update stays.reservations
    set guest_name = buyer_name, guest_last_name = substring(buyer_name from '^.+ ([^ ]+)$'), guest_email = buyer_email
    from commerce.orders where orders.id = order_id and orders.customer_id = reservations.customer_id;
    update appointments.bookings set contact_name = buyer_name, contact_email = buyer_email
    from commerce.orders where orders.id = order_id;

    -- Of the others, only the customer was kept.
    update stays.reservations
    set guest_name = first_name || coalesce(' ' || last_name, ''), guest_last_name = last_name, guest_email = email,
      guest_phone = phone, follows_customer = true
    from identity.customers where customers.id = customer_id and guest_name is null;
    update appointments.bookings
    set contact_name = first_name || coalesce(' ' || last_name, ''), contact_email = email, contact_phone = phone
    from identity.customers where customers.id = customer_id and contact_name is null;

    alter table stays.reservations alter guest_name set not null;
    alter table appointments.bookings alter contact_name set not null;

    -- A new index on an expression has no statistics. A small table is left to autovacuum.
    do $$
    declare searched text;
    declare has_rows boolean;
    begin
      foreach searched in array array[
        'identity.customers', 'commerce.orders', 'catalog.bookings', 'stays.reservations', 'appointments.bookings']
      loop
        execute format('select exists (select from %s offset 1000)', searched) into has_rows;
        if has_rows then execute format('analyze %s', searched); end if;
      end loop;
    end $$;
  `,
};
