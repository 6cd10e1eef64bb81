import { Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, type Transaction, tenantStaff } from "#kernel";
import { Access, Computed, DateTimeScalar, Entity, Id, Input, Value, Write } from "#kernel/graphql";
import { manageSigningKeys } from "../access";
import { Channel } from "../bookings/booking.entity";
import {
  CreateSigningKeyInput,
  createSigningKey,
  deleteSigningKey,
  type IssuedSigningKey,
} from "./manage-signing-keys";
import { loadSigningKey, loadSigningKeysOfTenant, type SigningKey } from "./signing-key.entity";

@Entity("TourSigningKey", {
  description: "A secret with which a channel signs its booking events.",
  access: tenantStaff("admin", "tours.write"),
  load: loadSigningKey,
})
class SigningKeyType {
  @Field(() => ID, { description: "The key's id." })
  id!: string;

  @Field(() => String, { description: "Who it is for." })
  name!: string;

  @Computed(
    () => Channel.type,
    { nullable: true, description: "The one channel whose events it may sign, or null for any." },
    (key: SigningKey) => key.source,
  )
  channel!: Channel | null;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;
}

@Value("IssuedTourSigningKey", "A new signing key with its secret.")
class IssuedSigningKeyType {
  @Field(() => SigningKeyType, { description: "The key." })
  key!: SigningKeyType;

  @Field(() => String, { description: "The secret. It cannot be read again." })
  secret!: string;
}

@Resolver()
export class SigningKeysResolver {
  @Access(manageSigningKeys)
  @Query(() => [SigningKeyType], { description: "The tenant's signing keys, oldest first." })
  tourSigningKeys(@Ctx() ctx: Context): Promise<readonly SigningKey[]> {
    return loadSigningKeysOfTenant(ctx, actingTenant(ctx.actor));
  }

  @Access(manageSigningKeys)
  @Write()
  @Mutation(() => IssuedSigningKeyType, {
    description:
      "Adds a signing key. All of a tenant's keys work at once, so to rotate one, add the new and then delete the old.",
  })
  createTourSigningKey(
    @Ctx() tx: Transaction,
    @Input(CreateSigningKeyInput) input: CreateSigningKeyInput,
  ): Promise<IssuedSigningKey> {
    return createSigningKey(tx, input);
  }

  @Access(manageSigningKeys)
  @Write()
  @Mutation(() => ID, { description: "Ends a signing key at once. Returns the id." })
  deleteTourSigningKey(@Ctx() tx: Transaction, @Id("The key's id.") id: string): Promise<string> {
    return deleteSigningKey(tx, id);
  }
}
