import { Args, Ctx, Field, Float, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, type Money, type Page, type Transaction } from "#kernel";
import {
  Access,
  Computed,
  connectionOf,
  DateScalar,
  MoneyType,
  PageArgs,
  StockArgument,
  Value,
  Write,
} from "#kernel/graphql";
import { listOldestFirst, ReplacedId } from "../pricing/listed";
import { AppliesToField, type ProductSelectionType, readPricing, writePricing } from "../pricing/selection-type";
import { PromoCodeInput, savePromoCode } from "./manage-promo-codes";
import { type PromoCode, PromoCodes } from "./promo-code.entity";

@Value("PromoCode", "A code that lowers list prices. It takes nothing off extras, fees or a tax for each night.")
class PromoCodeType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => String, { description: "What buyers type." })
  code!: string;

  @Field(() => Float, { nullable: true, description: "A share off each list price." })
  percentOff!: number | null;

  @Computed(
    () => MoneyType,
    { nullable: true, description: "An amount off one order." },
    ({ amountOff, currency }: PromoCode) => amountOff && { amount: amountOff, currency },
  )
  amountOff!: Money | null;

  @AppliesToField()
  appliesTo!: ProductSelectionType | null;

  @Computed(
    () => DateScalar,
    { nullable: true, description: "The first date on which it can be used to buy." },
    ({ validFrom }: PromoCode) => validFrom,
  )
  from!: string | null;

  @Computed(
    () => DateScalar,
    { nullable: true, description: "The last date on which it can be used to buy." },
    ({ validUntil }: PromoCode) => validUntil,
  )
  to!: string | null;

  @Field(() => Int, { description: "The shortest stay that it applies to." })
  minNights!: number;

  @Field(() => Int, { nullable: true, description: "How many orders may use it." })
  maxUses!: number | null;

  @Field(() => Int, { description: "How many do. One that is cancelled, or is not paid in time, gives its use back." })
  uses!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

const PromoCodeConnection = connectionOf("PromoCode", PromoCodeType);

@Resolver()
export class PromoCodesResolver {
  @Access(readPricing)
  @Query(() => PromoCodeConnection, { description: "The tenant's promo codes, its hotels' too, oldest first." })
  promoCodes(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<PromoCode>> {
    return listOldestFirst(ctx, PromoCodes, page);
  }

  @Access(writePricing)
  @Write()
  @Mutation(() => PromoCodeType, { description: "Adds, changes or retires a promo code." })
  savePromoCode(
    @Ctx() tx: Transaction,
    @StockArgument("input", PromoCodeInput) input: PromoCodeInput,
    @ReplacedId() id?: string,
  ): Promise<PromoCode> {
    return savePromoCode(tx, { tenantId: actingTenant(tx.actor), id }, input);
  }
}
