import type { Migration } from "#kernel";

export const billsDue: Migration = {
  name: "1233-bills-due",
  sql: `
    create table commerce.bills_due (number bigint generated always as identity primary key, subject_id uuid not null);

    -- Whose address opens an order now, which a correction changes.
    create view commerce.order_buyers as select id, buyer_email from commerce.orders;
  `,
};
