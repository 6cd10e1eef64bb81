import { column, defineTable, type RowOf } from "#kernel";

/** One device's sign-in. Its access tokens and its refresh token end with it. */
export const SignIns = defineTable("identity.sign_ins", {
  id: column.uuid(),
  userId: column.uuid(),
  refreshHash: column.text(),
  expiresAt: column.datetime(),
  revokedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type SignIn = RowOf<typeof SignIns>;
