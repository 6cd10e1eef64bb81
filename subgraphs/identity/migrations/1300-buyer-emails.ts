import type { Migration } from "#kernel";

/** A tenant that exists may already write to these guests from a system of its own, so it starts with them off. */
export const buyerEmails: Migration = {
  name: "1300-buyer-emails",
  additive: true,
  sql: "alter table identity.tenants add emails_staff_bookings boolean not null default false, add sales_email text",
};
