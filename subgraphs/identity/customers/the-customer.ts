import { type RowRule, rowRule, storedSpelling, type TenantRow, tenantStaff } from "#kernel";

/** `actor.email` is only ever a proved address. */
export const theCustomer: RowRule<{ readonly email: string | null }> = rowRule(
  "the user who has proved to own its address",
  (actor, { email }) => email !== null && actor.email !== null && actor.email === storedSpelling(email),
);

export const customerReaders: RowRule<TenantRow> = tenantStaff("staff", "guests.read", "guests.write");
