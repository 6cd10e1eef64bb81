import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, type Money, type StockInput, type Transaction } from "#kernel";
import { Access, Argument, MoneyField, StockArgument, StockKindField, Value, Work, Write } from "#kernel/graphql";
import { DealFields, SumFields } from "../lines/deal-fields";
import type { Bill } from "../orders/bill";
import { PlacedOrderType, placed } from "../orders/orders.graphql";
import { promoCodeField } from "../orders/place-order";
import { checkoutWork } from "./cart";
import { CheckoutInput, checkout, quote, sellerOf, wantedLines } from "./checkout";

@Value("QuoteLine", "One thing in a quote. Each seat or ticket is a line of its own.")
@DealFields()
class QuoteLineType {
  @StockKindField("What kind of thing it is.")
  kind!: string;

  @Field(() => String, { description: "What it is, in words." })
  description!: string;

  @MoneyField("Its price after any discount, with its extras and taxes.")
  amount!: Money;
}

@Value("Quote", "What a checkout would cost now. It keeps nothing.")
@SumFields(({ lines }: Bill) => lines)
class QuoteType {
  @Field(() => [QuoteLineType], { description: "The lines." })
  lines!: QuoteLineType[];

  @MoneyField("The lines together.")
  subtotal!: Money;

  @MoneyField("The commercial policy's fee, which is on reserved seats only.")
  serviceFee!: Money;

  @MoneyField("What there would be to pay.")
  total!: Money;
}

@Resolver()
export class CheckoutResolver {
  @Work(({ lines }: { lines: StockInput[] }, ctx) => checkoutWork(ctx, lines))
  @Access(anyone)
  @Query(() => QuoteType, {
    description: "Prices a checkout without keeping anything. It fails where the checkout would.",
  })
  quote(
    @Ctx() ctx: Context,
    @StockArgument("lines", wantedLines) lines: StockInput[],
    @Argument("promoCode", promoCodeField) promoCode?: string,
  ): Promise<Bill> {
    return quote(ctx, lines, promoCode);
  }

  @Work(({ input }: { input: CheckoutInput }, ctx) => checkoutWork(ctx, input.lines))
  @Access(anyone)
  @Write({ keyRequired: true, tenantOf: (ctx, args: { input: unknown }) => sellerOf(ctx, args.input) })
  @Mutation(() => PlacedOrderType, {
    description:
      "Holds all of the lines or none, and opens one order for them, to be paid with `payOrder`. An error names its line, counted from 0, in `details.line`.",
  })
  async checkout(
    @Ctx() tx: Transaction,
    @StockArgument("input", CheckoutInput) input: CheckoutInput,
  ): Promise<PlacedOrderType> {
    return placed(tx, await checkout(tx, input));
  }
}
