import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, HOLD_WORK, type Money, type StockInput, sumOf, type Transaction } from "#kernel";
import { Access, MoneyField, StockArgument, StockKindField, Value, Work, Write } from "#kernel/graphql";
import type { Bill } from "../orders/bill";
import { PlacedOrderType, placed } from "../orders/orders.graphql";
import { CheckoutInput, checkout, quote, sellerOf, wantedLines } from "./checkout";

@Value("QuoteLine", "One thing in a quote. Each seat or ticket is a line of its own.")
class QuoteLineType {
  @StockKindField("What kind of thing it is.")
  kind!: string;

  @Field(() => String, { description: "What it is, in words." })
  description!: string;

  @MoneyField("Its price, with taxes.")
  amount!: Money;
}

@Value("Quote", "What a checkout would cost now. It keeps nothing.")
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

/** Thirty small quotes fit in one request. The lines are not yet validated. */
function checkoutWork(ctx: Context, lines: readonly StockInput[]): number {
  const sizeOf = (line: StockInput): number =>
    sumOf(Object.entries(line), ([kind, wanted]) => (wanted && ctx.ports.stock.find(kind)?.sizeOf?.(wanted)) || 0);
  return 15_000 + HOLD_WORK * sumOf(lines, (line) => Math.max(1, sizeOf(line)));
}

@Resolver()
export class CheckoutResolver {
  @Work(({ lines }: { lines: StockInput[] }, ctx) => checkoutWork(ctx, lines))
  @Access(anyone)
  @Query(() => QuoteType, {
    description: "Prices a checkout without keeping anything. It fails where the checkout would.",
  })
  quote(@Ctx() ctx: Context, @StockArgument("lines", wantedLines) lines: StockInput[]): Promise<Bill> {
    return quote(ctx, lines);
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
