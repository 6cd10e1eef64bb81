import { column, defineTable, type Role, type RowOf, type Scope } from "#kernel";

export const ACCESS_TOKEN_PREFIX = "hms_pat_";

export const AccessTokens = defineTable("identity.access_tokens", {
  id: column.uuid(),
  tenantId: column.uuid(),
  userId: column.uuid(),
  name: column.text(),
  secretHash: column.text(),
  lastCharacters: column.text(),
  role: column.text().$type<Role>(),
  /** False when the maker's role came from an outside issuer or platform rights, so there is no row to follow. */
  followsMembership: column.boolean(),
  scopes: column.array<Scope>(),
  expiresAt: column.datetime(),
  revokedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type AccessToken = RowOf<typeof AccessTokens>;
