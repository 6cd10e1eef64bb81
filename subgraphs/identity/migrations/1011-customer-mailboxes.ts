import type { Migration } from "#kernel";

export const customerMailboxes: Migration = {
  name: "1011-customer-mailboxes",
  sql: `
    -- A stored address keeps its spelling, and is matched by its mailbox. Customers who turn out to share a mailbox are
    -- not merged, but ranked from the oldest. 1021-address-spellings finds both.
    alter table identity.customers add respelt_email text;
    alter table identity.customers
      add mailbox text generated always as (case when email is not null then coalesce(respelt_email, email) end) stored,
      add duplicate_rank integer not null default 0,
      drop constraint customers_email_key,
      add constraint customers_email_key unique (tenant_id, mailbox, duplicate_rank);

    drop index identity.customers_search;
    create index customers_search on identity.customers
      using gin (kernel.fold(kernel.person_text(first_name || coalesce(' ' || last_name, ''), email, phone)) gin_trgm_ops);
    alter index identity.customers_search alter 1 set statistics 1000;
  `,
};
