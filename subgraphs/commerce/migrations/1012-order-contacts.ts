import type { Migration } from "#kernel";

export const orderContacts: Migration = {
  name: "1012-order-contacts",
  sql: `
    alter table commerce.orders
      alter customer_id drop not null,
      add buyer_phone text,
      add buyer_locale text,
      add link_version integer not null default 0;
    alter table commerce.waitlist_entries add buyer_phone text, add buyer_locale text;
    create index on commerce.waitlist_entries (order_id) where order_id is not null;

    -- Only paid orders, so that a checkout does not pay for it.
    create index paid_orders_search on commerce.orders
      using gin (kernel.fold(kernel.person_text(buyer_name, buyer_email, buyer_phone)) gin_trgm_ops) where paid_at is not null;
    alter index commerce.paid_orders_search alter 1 set statistics 1000;
  `,
};
