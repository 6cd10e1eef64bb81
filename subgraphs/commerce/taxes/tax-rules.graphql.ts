import { Args, Ctx, Field, Float, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, type Money, type Page, readPage, sql, type Transaction } from "#kernel";
import { Access, Computed, connectionOf, MoneyType, PageArgs, StockArgument, Value, Write } from "#kernel/graphql";
import { ReplacedId } from "../pricing/listed";
import { AppliesToField, type ProductSelectionType, readPricing, writePricing } from "../pricing/selection-type";
import { saveTaxRule, TaxRuleInput } from "./manage-tax-rules";
import { TaxMethod, type TaxRule, TaxRules } from "./tax-rule.entity";

@Value("TaxRule", "A tax or a charge. It falls on new sales only: a line keeps those that it was sold with.")
class TaxRuleType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => String, { description: "What buyers and invoices call it." })
  name!: string;

  @Field(() => TaxMethod.type, { description: "How it is worked out." })
  method!: TaxMethod;

  @Computed(
    () => Float,
    { nullable: true, description: "Its rate, unless it is a fixed amount." },
    ({ basisPoints }: TaxRule) => basisPoints && basisPoints / 100,
  )
  percent!: number | null;

  @Computed(
    () => MoneyType,
    { nullable: true, description: "What one adult pays for one night, if it is a fixed amount." },
    ({ amount, currency }: TaxRule) => amount && { amount, currency },
  )
  amount!: Money | null;

  @Field(() => Boolean, { description: "False for a charge that the seller keeps." })
  isTax!: boolean;

  @Field(() => String, { description: "The account that it is credited to." })
  accountCode!: string;

  @AppliesToField()
  appliesTo!: ProductSelectionType | null;

  @Field(() => Boolean, { description: "Whether it also falls on every extra that is bought with those products." })
  onExtras!: boolean;

  @Field(() => Boolean, { description: "Whether it falls on the commercial policy's service fee." })
  onServiceFee!: boolean;

  @Field(() => Int, { description: "Rules apply from the lowest, and the older first among equals." })
  position!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

const TaxRuleConnection = connectionOf("TaxRule", TaxRuleType);

@Resolver()
export class TaxRulesResolver {
  @Access(readPricing)
  @Query(() => TaxRuleConnection, { description: "The tenant's taxes and charges, in the order in which they apply." })
  taxRules(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<TaxRule>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)}`;
    return readPage(ctx, { source: TaxRules, where, sort: { position: "integer", number: "bigint" } }, page);
  }

  @Access(writePricing)
  @Write()
  @Mutation(() => TaxRuleType, { description: "Adds, changes or retires a tax or a charge." })
  saveTaxRule(
    @Ctx() tx: Transaction,
    @StockArgument("input", TaxRuleInput) input: TaxRuleInput,
    @ReplacedId() id?: string,
  ): Promise<TaxRule> {
    return saveTaxRule(tx, id, input);
  }
}
