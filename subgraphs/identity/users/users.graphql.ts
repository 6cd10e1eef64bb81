import { Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { type Actor, type Context, everyone, type Role, rowRule, signedIn, type Transaction } from "#kernel";
import { Access, Computed, DateTimeScalar, Entity, Input, Value, Write } from "#kernel/graphql";
import { loadTenant } from "../tenants/find-tenants";
import { TenantType } from "../tenants/tenants.graphql";
import { deleteAccount } from "./delete-account";
import { UpdateViewerInput, updateViewer } from "./manage-users";
import { RoleEnum } from "./roles";
import { loadUser, type User, type UserView } from "./user.entity";

const thatUser = rowRule<UserView>(
  "that user",
  (actor, user) => user.justSignedIn === true || actor.userId === user.id,
);
const anyUser = rowRule<UserView>("any user", (actor, user) => actor.userId !== null || thatUser.allows(actor, user));
/** For a field that gives others null and no error, so that one query can list the caller among other people. */
const thatUserElseNull = rowRule("that user; others get null", () => true);

@Entity("User", {
  description: "A person who can sign in. Users belong to the installation, not to a tenant.",
  access: thatUser,
  load: loadUser,
})
export class UserType {
  @Access(everyone)
  @Field(() => ID, { description: "The user's id." })
  id!: string;

  @Access(everyone)
  @Field(() => String, { nullable: true, description: "The name to show." })
  name!: string | null;

  @Access(everyone)
  @Field(() => String, { nullable: true, description: "The URL of the picture to show." })
  avatarUrl!: string | null;

  @Access(thatUserElseNull)
  @Computed(
    () => String,
    { nullable: true, description: "The e-mail address." },
    (user: UserView, ctx) => (thatUser.allows(ctx.actor, user) ? (user.email ?? user.claimedEmail) : null),
  )
  email!: string | null;

  @Computed(
    () => Boolean,
    { description: "Whether the address is proved, and so opens the orders placed under it." },
    (user: User) => user.email !== null,
  )
  emailVerified!: boolean;

  @Access(anyUser)
  @Field(() => DateTimeScalar, { description: "When the user first appeared." })
  createdAt!: Date;
}

@Value("TenantRole", "A tenant that the token can act for.")
class TenantRoleType {
  @Computed(
    () => TenantType,
    { description: "The tenant." },
    ({ tenantId }: { tenantId: string }, ctx) => loadTenant(ctx, tenantId),
  )
  tenant!: TenantType;

  @Field(() => RoleEnum.type, { description: "The role there." })
  role!: Role;
}

@Value("Viewer", "The caller, and what their token may do.")
class ViewerType {
  @Computed(
    () => UserType,
    { description: "The user behind the token." },
    (actor: Actor, ctx) => loadUser(ctx, actor.userId ?? ""),
  )
  user!: UserType;

  @Computed(
    () => TenantType,
    { nullable: true, description: "The tenant acted for in this request." },
    (actor: Actor, ctx) => loadTenant(ctx, actor.tenantId ?? ""),
  )
  tenant!: TenantType | null;

  @Field(() => RoleEnum.type, { nullable: true, description: "The role in that tenant." })
  role!: Role | null;

  @Field(() => Boolean, { description: "Whether the caller may act for every tenant." })
  platformAdmin!: boolean;

  @Field(() => [String], { description: "The token's scopes. `*` is all that the role allows." })
  scopes!: string[];

  @Computed(
    () => [TenantRoleType],
    { description: "Every tenant that the token can act for." },
    (actor: Actor) => [...actor.memberships].map(([tenantId, role]) => ({ tenantId, role })),
  )
  memberships!: TenantRoleType[];
}

@Resolver()
export class UsersResolver {
  @Access(signedIn())
  @Query(() => ViewerType, { description: "The caller." })
  viewer(@Ctx() ctx: Context): Actor {
    return ctx.actor;
  }

  @Access(signedIn("*"))
  @Write()
  @Mutation(() => UserType, { description: "Changes the caller's own user." })
  updateViewer(@Ctx() tx: Transaction, @Input(UpdateViewerInput) input: UpdateViewerInput): Promise<User> {
    return updateViewer(tx, input);
  }

  @Access(signedIn("*"))
  @Write()
  @Mutation(() => ID, {
    description:
      "Deletes the caller's account with their profile, follows, posts, photos and comments, and cancels the events that they host. Orders stay, as the sellers' records: `eraseMyPersonalData` erases those, and should come first. Returns the user's id.",
  })
  deleteMyAccount(@Ctx() tx: Transaction): Promise<string> {
    return deleteAccount(tx);
  }
}
