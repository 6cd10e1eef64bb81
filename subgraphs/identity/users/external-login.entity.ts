import { column, defineTable } from "#kernel";

/** A user's identity at an outside issuer, and the address that the issuer last gave for it. */
export const ExternalLogins = defineTable("identity.external_logins", {
  issuer: column.text().primary(),
  subject: column.text().primary(),
  userId: column.uuid(),
  toldEmail: column.text().nullable(),
  toldProved: column.boolean(),
  toldAt: column.double().nullable(),
});
