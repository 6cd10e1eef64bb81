import { column, defineTable, type Role, type RowOf, type Scope } from "#kernel";

export const OAuthClients = defineTable("identity.oauth_clients", {
  /** Also its `client_id`. */
  id: column.uuid(),
  tenantId: column.uuid(),
  /** Whoever was last given its secret. */
  userId: column.uuid(),
  parentId: column.uuid().nullable(),
  name: column.text(),
  secretHash: column.text(),
  lastCharacters: column.text(),
  role: column.text().$type<Role>(),
  followsMembership: column.boolean(),
  scopes: column.array<Scope>(),
  expiresAt: column.datetime().nullable(),
  revokedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type OAuthClient = RowOf<typeof OAuthClients>;
