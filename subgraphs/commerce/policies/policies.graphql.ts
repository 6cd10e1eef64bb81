import { Args, Ctx, Field, Float, Int, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, type Money, type Page, readPage, sql, staff, type Transaction } from "#kernel";
import {
  Access,
  Computed,
  connectionOf,
  DateTimeScalar,
  Input,
  MoneyField,
  MoneyType,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { RESCHEDULE_DAYS } from "../refunds/refund-rules";
import { TERMS_PRESETS } from "../terms/presets";
import { CreatePolicyInput, createPolicy, policyInForce } from "./manage-policies";
import { PAYOUT_TERMS, PLATFORM_POLICY, Policies, type Policy, type PolicyRow } from "./policy.entity";

@Value("RefundTier", "What a buyer gets back after the cooling-off period.")
class RefundTierType {
  @Field(() => Int, { description: "The least notice, in hours before the session." })
  hoursAhead!: number;

  @Field(() => Int, { description: "The percentage of the subtotal." })
  percent!: number;
}

@Value("RefundTerms", "When tickets can be returned.")
class RefundTermsType {
  @Field(() => Int, {
    description: "Days after paying in which the total is refunded, if the session has not started.",
  })
  coolingOffDays!: number;

  @Field(() => [RefundTierType], { description: "What applies later, best first." })
  tiers!: RefundTierType[];

  @Field(() => Int, { description: "Days after a session is moved in which the total is refunded." })
  rescheduleDays!: number;
}

@Value("PayoutTerms", "When the tenant is to be paid out. Foyer publishes these terms and makes no payouts itself.")
class PayoutTermsType {
  @Field(() => String, { description: "How often." })
  frequency!: string;

  @Field(() => String, { description: "The weekday on which a period closes." })
  cutoffWeekday!: string;

  @Field(() => String, { description: "The time at which it closes, in the policy's zone." })
  cutoffTime!: string;

  @Field(() => Int, { description: "Days from the cut-off to the payout." })
  settlementDays!: number;

  @MoneyField("The least that is paid out.")
  minimum!: Money;
}

@Value("CommercialPolicy", "One version of a tenant's fees and terms. An order keeps the version it was placed under.")
class PolicyType {
  @Field(() => String, { description: "Its name." })
  version!: string;

  @Computed(
    () => Boolean,
    { description: "Whether it is the built-in policy." },
    (policy: Policy) => policy.version === PLATFORM_POLICY.version,
  )
  isPlatformDefault!: boolean;

  @Computed(
    () => Float,
    { description: "The fee as a share of the seats' subtotal." },
    (policy: Policy) => policy.feeBasisPoints / 100,
  )
  serviceFeePercent!: number;

  @Computed(
    () => MoneyType,
    { description: "The fee per order, for orders in this currency." },
    (policy: Policy) => ({ amount: policy.fixedFee, currency: policy.currency }),
  )
  serviceFeeFixed!: Money;

  @Field(() => String, { description: "The currency of new sessions." })
  currency!: string;

  @Field(() => String, { description: "The IANA zone of new events." })
  timezone!: string;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it takes over. Null for the built-in policy." })
  effectiveFrom!: Date | null;

  @Computed(
    () => RefundTermsType,
    { description: "When tickets can be returned, unless the seller has terms of its own for them." },
    () => ({ ...TERMS_PRESETS.ticketing, rescheduleDays: RESCHEDULE_DAYS }),
  )
  refundTerms!: RefundTermsType;

  @Computed(
    () => PayoutTermsType,
    { description: "When the tenant is to be paid out." },
    ({ currency }: Policy) => ({ ...PAYOUT_TERMS, currency }),
  )
  payoutTerms!: PayoutTermsType;
}

const PolicyConnection = connectionOf("CommercialPolicy", PolicyType);
const readPolicies = staff("admin", "policies.read");

@Resolver()
export class PoliciesResolver {
  @Access(readPolicies)
  @Query(() => PolicyType, {
    description: "The tenant's policy in force: its latest effective version, or the built-in one.",
  })
  commercialPolicy(@Ctx() ctx: Context): Promise<Policy> {
    return policyInForce(ctx, actingTenant(ctx.actor));
  }

  @Access(readPolicies)
  @Query(() => PolicyConnection, { description: "The tenant's own versions, the latest to take effect first." })
  commercialPolicyVersions(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<PolicyRow>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)}`;
    return readPage(
      ctx,
      { source: Policies, where, sort: { effectiveFrom: "timestamptz", id: "uuid" }, descending: true },
      page,
    );
  }

  @Access(staff("admin", "policies.write"))
  @Write()
  @Mutation(() => PolicyType, { description: "Adds a version. Versions never change; a later one replaces them." })
  createCommercialPolicy(@Ctx() tx: Transaction, @Input(CreatePolicyInput) input: CreatePolicyInput): Promise<Policy> {
    return createPolicy(tx, actingTenant(tx.actor), input);
  }
}
