import { Args, Ctx, Field, ID, Query, Resolver } from "type-graphql";
import { type Context, type Page, type Role, readPage, signedIn, sql } from "#kernel";
import { Access, Computed, connectionOf, DateTimeScalar, PageArgs, Value } from "#kernel/graphql";
import { loadTenant } from "../tenants/find-tenants";
import { TenantType } from "../tenants/tenants.graphql";
import { RoleEnum } from "../users/roles";
import { requirePerson } from "./manage-members";
import { type Membership, Memberships } from "./membership.entity";

@Value("Invitation", "A role that a tenant has given the caller, and that they have not accepted.")
class InvitationType {
  @Field(() => ID, { description: "The id to give to `acceptMembership`, or to `leaveTenant` to decline." })
  tenantId!: string;

  @Computed(
    () => TenantType,
    { description: "The tenant that invites them." },
    ({ tenantId }: Membership, ctx) => loadTenant(ctx, tenantId),
  )
  tenant!: TenantType;

  @Field(() => RoleEnum.type, { description: "The role, which already works for that tenant's staff operations." })
  role!: Role;

  @Field(() => DateTimeScalar, { description: "When they were invited." })
  createdAt!: Date;
}

const InvitationConnection = connectionOf("Invitation", InvitationType);

@Resolver()
export class InvitationsResolver {
  @Access(signedIn("*"))
  @Query(() => InvitationConnection, {
    description: "The caller's open invitations, newest first. They must be signed in as themselves.",
  })
  myInvitations(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Membership>> {
    const where = sql`user_id = ${requirePerson(ctx.actor)} and standing <> 'accepted'`;
    const sort = { createdAt: "timestamptz", id: "uuid" } as const;
    return readPage(ctx, { source: Memberships, where, sort, descending: true }, page);
  }
}
