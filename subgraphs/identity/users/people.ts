import { isUuid, notFound, sql } from "#kernel";
import { loadDelegateName } from "../delegation/delegate-names";
import type { People, UserFacts } from "../port";
import { tenantSettings } from "../settings";
import { loadTenant } from "../tenants/find-tenants";
import { loadUser, type User, Users } from "./user.entity";

export function factsOf({ id, name, email, claimedEmail }: User): UserFacts {
  return { id, name, email: email ?? claimedEmail, emailProved: email !== null };
}

export const people: People = {
  tokenName: loadDelegateName,
  async find(ctx, id) {
    const user = await loadUser(ctx, id);
    return user && factsOf(user);
  },
  async keep(tx, id) {
    const user =
      isUuid(id) &&
      (await tx.row<User>(sql`select ${Users.columns} from identity.users where id = ${id} for key share`));
    if (!user) throw notFound("User");
    return factsOf(user);
  },
  async communityTenantId(ctx) {
    const { communityTenantId } = tenantSettings.of(ctx);
    const tenant = communityTenantId
      ? await loadTenant(ctx, communityTenantId)
      : await ctx.row<{ id: string }>(sql`select id from identity.tenants order by ordinal limit 1`);
    return tenant?.id ?? null;
  },
};
