import { column, defineTable, type Role, type RowOf, type Scope } from "#kernel";

export const ACCESS_TOKEN_PREFIX = "hms_pat_";

/** `DelegatedRights` explains the columns that it shares with OAuth clients and calendar links. */
export const AccessTokens = defineTable("identity.access_tokens", {
  id: column.uuid(),
  tenantId: column.uuid(),
  userId: column.uuid(),
  parentId: column.uuid().nullable(),
  name: column.text(),
  secretHash: column.text(),
  lastCharacters: column.text(),
  role: column.text().$type<Role>(),
  followsMembership: column.boolean(),
  scopes: column.array<Scope>(),
  expiresAt: column.datetime(),
  revokedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type AccessToken = RowOf<typeof AccessTokens>;
