import type { Migration } from "#kernel";

export const customerMailboxes: Migration = {
  name: "1011-customer-mailboxes",
  sql: `
    -- Customers whose addresses turn out to be one mailbox are not merged. They are numbered from the oldest.
    alter table identity.customers
      add duplicate_rank integer not null default 0,
      drop constraint customers_email_key,
      add constraint customers_email_key unique (tenant_id, email, duplicate_rank);

    drop index identity.customers_search;
    create index customers_search on identity.customers
      using gin (kernel.fold(kernel.person_text(first_name || coalesce(' ' || last_name, ''), email, phone)) gin_trgm_ops);
    alter index identity.customers_search alter 1 set statistics 1000;
  `,
};
