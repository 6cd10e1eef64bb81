import { Ctx, Field, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import type { Context, Transaction } from "#kernel";
import { Access, Computed, DateScalar, Id, Input, type Reference, Value, Write } from "#kernel/graphql";
import { loadRelation } from "../follows/relations";
import {
  anyParticipant,
  participantOf,
  readCommunity,
  requireParticipant,
  writeCommunity,
} from "../shared/participants";
import { UserReference } from "../shared/users";
import { UpdateProfileInput, updateProfile } from "./manage-profile";
import { loadProfile, type Profile } from "./profile.entity";

function ownOnly(field: "phone" | "dateOfBirth"): (profile: Profile, ctx: Context) => string | null {
  return (profile, { actor }) => (participantOf(actor) === profile.id ? profile[field] : null);
}

@Value("UserProfile", "What a user tells the community about themselves.")
class ProfileType {
  @Field(() => String, { nullable: true, description: "A few words about them." })
  bio!: string | null;

  @Field(() => String, { nullable: true, description: "Where they live, in words." })
  location!: string | null;

  @Field(() => String, { nullable: true, description: "Their gender, in their own words." })
  gender!: string | null;

  @Field(() => [String], { description: "Their interests." })
  interests!: string[];

  @Computed(() => String, { nullable: true, description: "Their phone number. Null to anyone else." }, ownOnly("phone"))
  phone!: string | null;

  @Computed(
    () => DateScalar,
    { nullable: true, description: "Their date of birth. Null to anyone else." },
    ownOnly("dateOfBirth"),
  )
  dateOfBirth!: string | null;
}

@Resolver(() => UserReference)
export class ProfilesResolver {
  @Access(anyParticipant)
  @FieldResolver(() => ProfileType, { description: "Their profile." })
  profile(@Root() user: Reference, @Ctx() ctx: Context): Promise<Profile> {
    return loadProfile(ctx, user.id);
  }

  @Access(readCommunity)
  @Query(() => UserReference, { description: "The caller, as a member of the community." })
  me(@Ctx() ctx: Context): Reference {
    return { id: requireParticipant(ctx.actor) };
  }

  @Access(readCommunity)
  @Query(() => UserReference, { nullable: true, description: "A user, unless they have blocked the caller." })
  async user(@Ctx() ctx: Context, @Id("The user's id.") id: string): Promise<Reference | null> {
    const [user, { blocksCaller }] = await Promise.all([ctx.ports.people.find(ctx, id), loadRelation(ctx, id)]);
    return user && !blocksCaller ? { id: user.id } : null;
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => UserReference, {
    description: "Changes the caller's profile. `updateViewer` changes their name and picture.",
  })
  updateProfile(@Ctx() tx: Transaction, @Input(UpdateProfileInput) input: UpdateProfileInput): Promise<Reference> {
    return updateProfile(tx, input);
  }
}
