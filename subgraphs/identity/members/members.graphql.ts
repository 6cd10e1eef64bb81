import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  type Context,
  loaderById,
  type Page,
  type Role,
  readPage,
  signedIn,
  sql,
  staff,
  type Transaction,
  tenantStaff,
} from "#kernel";
import { Access, Computed, connectionOf, DateTimeScalar, Entity, Id, Input, PageArgs, Write } from "#kernel/graphql";
import { RoleEnum } from "../users/roles";
import { loadUser } from "../users/user.entity";
import { acceptMembership, leaveTenant, removeMember, SetMemberInput, setMember } from "./manage-members";
import { type Membership, Memberships } from "./membership.entity";

const manageMembers = staff("admin", "members.manage");

async function addressOf({ standing, invitedEmail, userId }: Membership, ctx: Context): Promise<string | null> {
  return (standing !== "accepted" && invitedEmail) || ((await loadUser(ctx, userId))?.email ?? null);
}

@Entity("Member", {
  description: "A user's place in a tenant.",
  access: tenantStaff("admin", "members.manage"),
  load: loaderById(Memberships),
})
class MemberType {
  @Field(() => ID, { description: "The membership's id." })
  id!: string;

  @Field(() => ID, { description: "The user's id." })
  userId!: string;

  @Computed(
    () => String,
    { nullable: true, description: "The address they sign in with. Until they accept, the one that was invited." },
    addressOf,
  )
  email!: string | null;

  @Field(() => RoleEnum.type, { description: "Their role." })
  role!: Role;

  @Field(() => DateTimeScalar, { description: "When they were added." })
  createdAt!: Date;
}

const MemberConnection = connectionOf("Member", MemberType);

@Resolver()
export class MembersResolver {
  @Access(manageMembers)
  @Query(() => MemberConnection, { description: "The tenant's members, oldest first." })
  members(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Membership>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)}`;
    return readPage(ctx, { source: Memberships, where, sort: { createdAt: "timestamptz", id: "uuid" } }, page);
  }

  @Access(manageMembers)
  @Write()
  @Mutation(() => MemberType, {
    description: "Adds a member and e-mails them an invitation, or changes their role. The role works at once.",
  })
  setMember(@Ctx() tx: Transaction, @Input(SetMemberInput) input: SetMemberInput): Promise<Membership> {
    return setMember(tx, input);
  }

  @Access(manageMembers)
  @Write()
  @Mutation(() => ID, {
    description:
      "Removes a member, with the tokens, OAuth clients and calendar links that they made for the tenant. Returns the id.",
  })
  removeMember(@Ctx() tx: Transaction, @Id("The membership's id.") id: string): Promise<string> {
    return removeMember(tx, id);
  }

  @Access(signedIn("*"))
  @Write()
  @Mutation(() => ID, {
    description:
      "Accepts an invitation. The tenant then counts when the caller's default is chosen, for public reads too. Returns its id.",
  })
  acceptMembership(@Ctx() tx: Transaction, @Id("The tenant's id.", "tenantId") tenantId: string): Promise<string> {
    return acceptMembership(tx, tenantId);
  }

  @Access(signedIn("*"))
  @Write()
  @Mutation(() => ID, {
    description:
      "Declines an invitation, or ends the caller's own membership of a tenant, with their tokens, OAuth clients and calendar links for it. Returns its id.",
  })
  leaveTenant(@Ctx() tx: Transaction, @Id("The tenant's id.", "tenantId") tenantId: string): Promise<string> {
    return leaveTenant(tx, tenantId);
  }
}
