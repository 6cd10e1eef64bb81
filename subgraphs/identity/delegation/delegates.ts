import { isAtLeast, join, type Role, type Scope, type Sql, sql } from "#kernel";
import { AccessTokens } from "../access-tokens/access-token.entity";
import { CalendarFeeds } from "../calendars/calendar-feed.entity";
import { OAuthClients } from "../oauth-clients/oauth-client.entity";

/** A personal access token, an OAuth client or a staff member's calendar link. Each has a part of its maker's rights. */
export interface DelegatedRights {
  readonly tenantId: string;
  /** The person whose rights these are, however many tokens they passed through. */
  readonly userId: string;
  /** The token or client that handed them on. Null if the person did, or if it was not recorded. */
  readonly parentId: string | null;
  readonly role: Role;
  /** False when the person's role came from an outside issuer or platform rights, so there is no row to follow. */
  readonly followsMembership: boolean;
  readonly scopes: Scope[];
  /** Null if they need never end. */
  readonly expiresAt: Date | null;
}

export const DELEGATE_TABLES: readonly Sql[] = [AccessTokens.from, OAuthClients.from, CalendarFeeds.from];

/** The three tables as one, named `delegates`. */
export const ALL_DELEGATES: Sql = sql`(${join(
  DELEGATE_TABLES.map(
    (table) =>
      sql`select id, tenant_id, user_id, parent_id, role, follows_membership, expires_at, revoked_at, created_at from ${table}`,
  ),
  " union all ",
)}) as delegates`;

export interface WithMakerRole {
  /** The role in the maker's membership, as it is now. */
  readonly makerRole: Role | null;
}

/** A delegate's role sinks with its maker's. Null if they have none left. */
export function currentRole({
  role,
  followsMembership,
  makerRole,
}: Pick<DelegatedRights, "role" | "followsMembership"> & WithMakerRole): Role | null {
  return !followsMembership || isAtLeast(makerRole, role) ? role : makerRole;
}
