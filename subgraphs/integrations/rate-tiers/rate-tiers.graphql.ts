import { Ctx, Field, FieldResolver, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import { type Context, platformAdmin, rowRule, signedIn, type Transaction } from "#kernel";
import { Access, foreignEntity, Id, Input, type Reference, Value, Write } from "#kernel/graphql";
import { allowanceOf, SetRateTierInput, setRateTier } from "./manage-rate-tiers";
import { RateTier, type TierAllowance } from "./rate-tier.entity";

@Value("RateAllowance", "How many requests one token may make to the hotel's REST routes.")
class RateAllowanceType {
  @Field(() => RateTier.type, { description: "The tier that sets the figures." })
  tier!: RateTier;

  @Field(() => Int, { description: "Requests in 10 seconds." })
  burst!: number;

  @Field(() => Int, { description: "Requests in a minute." })
  sustained!: number;
}

const Tenant = foreignEntity("Tenant");

@Resolver(() => Tenant)
export class RateTiersResolver {
  @Access(signedIn())
  @Query(() => RateAllowanceType, {
    name: "rateAllowance",
    description: "The caller's own allowance, from the tenant they act for.",
  })
  ownAllowance(@Ctx() ctx: Context): Promise<TierAllowance> {
    return allowanceOf(ctx, ctx.actor.tenantId);
  }

  @Access(rowRule<Reference>("its members", (actor, { id }) => actor.platformAdmin || actor.memberships.has(id)))
  @FieldResolver(() => RateAllowanceType, { description: "Its rate tier." })
  rateAllowance(@Root() tenant: Reference, @Ctx() ctx: Context): Promise<TierAllowance> {
    return allowanceOf(ctx, tenant.id);
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => RateAllowanceType, { description: "Puts a tenant on a rate tier, from its next request." })
  setRateTier(
    @Ctx() tx: Transaction,
    @Id("The tenant's id.", "tenantId") tenantId: string,
    @Input(SetRateTierInput) input: SetRateTierInput,
  ): Promise<TierAllowance> {
    return setRateTier(tx, tenantId, input);
  }
}
