import { column, defineTable } from "#kernel";

/** Businesses that have signed up, and not yet proved their address. */
export const Registrations = defineTable("identity.registrations", {
  id: column.uuid(),
  slug: column.text(),
  tokenHash: column.text(),
  business: column.json<object>(),
  expiresAt: column.datetime(),
});
