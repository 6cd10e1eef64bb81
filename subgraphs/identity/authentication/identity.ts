import { type Actor, type Role, type Sql, sql } from "#kernel";
import type { Standing } from "../members/membership.entity";

/** What a token proves, before the request picks a tenant to act for. */
export interface Identity extends Omit<Actor, "tenantId" | "role" | "namedTenantId"> {
  /** The default among the tenants that the user had when they signed in. A later one must not move a working client. */
  readonly homeTenantId?: string | null;
  readonly standings?: UserRights["standings"];
}

export interface UserRights {
  readonly userId: string;
  readonly email: string | null;
  readonly platformAdmin: boolean;
  readonly roles: readonly (readonly [tenantId: string, role: Role])[];
  /** By tenant, for the memberships that are not accepted. */
  readonly standings: Readonly<Record<string, Standing>> | null;
}

/** The columns of `UserRights`, for a query that has `identity.users` in it. */
export const USER_RIGHTS: Sql = sql`
  users.id as "userId", users.email, users.platform_admin as "platformAdmin",
  (select coalesce(json_agg(json_build_array(tenant_id, role) order by created_at, id), '[]')
   from identity.memberships where user_id = users.id) as roles,
  (select json_object_agg(tenant_id, standing) from identity.memberships where user_id = users.id and standing <> 'accepted') as standings`;

/** A person signed in as themselves has every scope; only their roles limit them. */
export function personalIdentity({ roles, ...user }: UserRights, credential: Identity["credential"]): Identity {
  const invitedTo = Object.keys(user.standings ?? {});
  return { ...user, credential, invitedTo, memberships: new Map(roles), scopes: ["*"], orderId: null };
}
