import {
  type Context,
  defineInput,
  Failure,
  flag,
  later,
  listOf,
  optional,
  SECOND,
  type StockInput,
  type Transaction,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { transferTerms } from "../balances/payment-settings";
import { awaitTransfer } from "../balances/transfer-orders";
import { type Bill, billFor, readTariff } from "../orders/bill";
import type { Order } from "../orders/order.entity";
import { orderAllowance, requireAllowanceLeft } from "../orders/order-allowance";
import { type Buyer, BuyerInput, promoCodeField } from "../orders/place-order";
import { serveWaitlist } from "../waitlists/make-offers";
import { promisedToWaiters } from "../waitlists/promised";
import { type Cart, locateCart, offerLines, productsOf } from "./cart";
import { openOrder } from "./open-order";

export interface CheckoutInput {
  readonly lines: readonly StockInput[];
  readonly buyer: Buyer;
  readonly promoCode?: string;
  readonly payByTransfer?: boolean;
}

export const wantedLines = stockSchema<StockInput[]>(({ input }) =>
  listOf(input, 10).describe("Up to 10 things, from one tenant and in one currency."),
);

export const CheckoutInput = stockSchema<CheckoutInput>((kinds) =>
  defineInput("CheckoutInput", "An order for any mix of stock.", {
    lines: wantedLines(kinds),
    buyer: BuyerInput.describe("Who is buying."),
    promoCode: promoCodeField,
    payByTransfer: optional(flag).describe(
      "Holds the order for the seller's longer time for bank transfers. The caller must be signed in with the buyer's address.",
    ),
  }),
);

/** The tenant that a checkout's idempotency key belongs to. What is wrong with the input is left for the checkout to say. */
export async function sellerOf(ctx: Context, input: unknown): Promise<string | null> {
  const [first] = wantedLines(ctx.ports.stock).safeParse(Object(input).lines).data ?? [];
  try {
    return first ? (await locateCart(ctx, [first], [])).tenantId : null;
  } catch (error) {
    if (error instanceof Failure) return null;
    throw error;
  }
}

/** Opens an order for the caller, once those who were waiting for the same products have had their turn. */
export async function orderCart(tx: Transaction, cart: Cart, buyer: Buyer, timeToPay: number): Promise<Order> {
  const [allowance, tariff] = await Promise.all([
    orderAllowance(tx, cart.tenantId, cart.lines.length),
    readTariff(tx, cart.tenantId),
  ]);
  const until = later(tx.clock.now(), timeToPay);
  for (const [productId, stock] of productsOf(cart.lines)) await serveWaitlist(tx, productId, stock);
  return (await openOrder(tx, cart, { buyer, until, allowance, tariff })).order;
}

async function orderForTransfer(tx: Transaction, cart: Cart, buyer: Buyer): Promise<Order> {
  const { timeToPay, instructions } = await transferTerms(tx, cart.tenantId, buyer.email);
  return awaitTransfer(tx, (await orderCart(tx, cart, buyer, timeToPay)).id, instructions);
}

export async function checkout(
  tx: Transaction,
  { lines, buyer, promoCode, payByTransfer }: CheckoutInput,
): Promise<Order> {
  const cart = { ...(await locateCart(tx, lines, ["input", "lines"])), promoCode };
  return payByTransfer
    ? orderForTransfer(tx, cart, buyer)
    : orderCart(tx, cart, buyer, tx.settings.holdSeconds * SECOND);
}

/** Asks for the same offers as a checkout and prices them in the same way, but only reads. */
export async function quote(ctx: Context, inputs: readonly StockInput[], code?: string): Promise<Bill> {
  const { tenantId, lines } = await locateCart(ctx, inputs, ["lines"]);
  const [, tariff, promised] = await Promise.all([
    requireAllowanceLeft(ctx, tenantId),
    readTariff(ctx, tenantId),
    promisedToWaiters(ctx, productsOf(lines)),
  ]);
  const offered = await offerLines(ctx, lines, promised);
  const sources = offered.map(({ offer, ...line }) => ({ ...line, sale: offer, items: offer.items }));
  return billFor(ctx, tariff, sources, code === undefined ? undefined : { code, path: "promoCode" });
}
