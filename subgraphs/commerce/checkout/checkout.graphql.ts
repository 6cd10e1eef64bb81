import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import {
  anyone,
  type Context,
  type InventoryKind,
  type Money,
  sumOf,
  type Transaction,
  type WishInput,
  wishWork,
} from "#kernel";
import { Access, Argument, Input, MoneyField, Value, Work, Write } from "#kernel/graphql";
import { StockKind } from "../orders/order.entity";
import { PlacedOrderType, placed } from "../orders/orders.graphql";
import type { Bill } from "../orders/place-order";
import { CheckoutInput, checkout, quote, sellerOf, wantedLines } from "./checkout";

@Value("QuoteLine", "One thing in a quote. Each seat or ticket is a line of its own.")
class QuoteLineType {
  @Field(() => StockKind.type, { description: "What kind of thing it is." })
  kind!: InventoryKind;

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

/** A quote takes a writer's connection and the stock's locks, just as a checkout does. Thirty small ones fit. */
function checkoutWork(lines: readonly WishInput[]): number {
  return 15_000 + sumOf(lines, wishWork);
}

@Resolver()
export class CheckoutResolver {
  @Work(({ lines }: { lines: WishInput[] }) => checkoutWork(lines))
  @Access(anyone)
  @Query(() => QuoteType, {
    description: "Prices a checkout without keeping anything. It fails where the checkout would.",
  })
  quote(@Ctx() ctx: Context, @Argument("lines", wantedLines) lines: WishInput[]): Promise<Bill> {
    return quote(ctx, lines);
  }

  @Work(({ input }: { input: CheckoutInput }) => checkoutWork(input.lines))
  @Access(anyone)
  @Write({ keyRequired: true, tenantOf: (ctx, args: { input: unknown }) => sellerOf(ctx, args.input) })
  @Mutation(() => PlacedOrderType, {
    description:
      "Holds all of the lines or none, and opens one order for them, to be paid with `payOrder`. An error names its line, counted from 0, in `details.line`.",
  })
  async checkout(@Ctx() tx: Transaction, @Input(CheckoutInput) input: CheckoutInput): Promise<PlacedOrderType> {
    return placed(tx, await checkout(tx, input));
  }
}
