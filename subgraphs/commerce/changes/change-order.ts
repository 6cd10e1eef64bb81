import { z } from "zod";
import type { Context, Failure, OperationRule, StockInput, Transaction } from "#kernel";
import {
  clearable,
  conflict,
  defineInput,
  flag,
  forbidden,
  gone,
  id,
  ifVisible,
  invalidField,
  isStaffOf,
  MAX_AMOUNT,
  minorUnits,
  notFound,
  optional,
  rehearse,
  staff,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import type { Subject } from "../balances/find-balance";
import { subjectOf } from "../balances/find-balance";
import { cartLine, checkoutWork, labelled, offerLines, productsOf } from "../checkout/cart";
import { lineOfBooking, loadStoredLine } from "../lines/find-lines";
import { manageOrders, orderBuyer } from "../orders/find-orders";
import type { Order } from "../orders/order.entity";
import { loadOrder, lockOrder, orderStatusAt } from "../orders/order.entity";
import type { BookingEdit } from "../pricing/port";
import { promoCodeText } from "../promotions/promo-code.entity";
import { promisedToWaiters } from "../waitlists/promised";
import type { Change, Plan } from "./change.entity";
import { loadChange } from "./change.entity";
import { changeCart, givenUp, planCart, releaseLines } from "./change-cart";
import { changeSale, requireExpected } from "./change-sale";
import { endPendingChange } from "./end-change";
import { planChange, requireSwappable } from "./plan-change";
import type { ChangeRequest } from "./request";
import { asIfHeld, locateTakings, notChangeable } from "./request";
import { readSale } from "./sale";

export const changeOrders: OperationRule = staff("manager", "orders.change");

export interface ChangeOrderInput {
  readonly orderId?: string;
  readonly swap?: readonly { readonly lineId: string; readonly to: StockInput; readonly reprice?: boolean }[];
  readonly add?: readonly StockInput[];
  readonly drop?: readonly string[];
  readonly promoCode?: string | null;
  readonly refund?: boolean;
  readonly expectedDifference?: number;
}

const MOST_AT_ONCE = 20;

export const ChangeOrderInput = stockSchema<ChangeOrderInput>(({ input }) => {
  const swap = defineInput("LineSwapInput", "What one line is to become.", {
    lineId: id.describe("The line's id, or its booking's."),
    to: input.describe("All that it is to be, as for `checkout`. Its extras stay unless they are given."),
    reprice: optional(flag).describe("For staff: today's price for all of it, and not only for what is added."),
  });
  const few = <Item extends z.ZodType>(item: Item, most: number): z.ZodArray<Item> =>
    z.array(item).max(most, `must have at most ${most} items`);
  return defineInput("ChangeOrderInput", "Changes to an order, which are all made or none.", {
    orderId: optional(id).describe(
      "The order. It can be left out if a line is named, as it must be for a booking that has none.",
    ),
    swap: optional(few(swap, MOST_AT_ONCE)).describe(
      "Lines that become something else of their kind. A booking keeps its id.",
    ),
    add: optional(few(input, 10)).describe("More to buy, at today's prices."),
    drop: optional(few(id, 100)).describe("Lines to cancel, by their ids or their bookings'."),
    promoCode: clearable(promoCodeText).describe("For an unpaid order: another promo code, or null for none."),
    refund: optional(flag).describe(
      "For staff who may refund: gives back the credit that this leaves. A buyer's always goes back.",
    ),
    expectedDifference: optional(minorUnits(-MAX_AMOUNT)).describe(
      "The `difference` that a preview showed. Any other fails with PRICE_CHANGED.",
    ),
  });
});

export function changeWork({ input }: { input: ChangeOrderInput }, ctx: Context): number {
  return checkoutWork(ctx, [...(input.swap ?? []).map(({ to }) => to), ...(input.add ?? [])]);
}

async function subjectNamed(ctx: Context, { orderId, swap, drop }: ChangeOrderInput): Promise<Subject | null> {
  const lineId = swap?.[0]?.lineId ?? drop?.[0];
  if (orderId !== undefined) {
    const order = await loadOrder(ctx, orderId);
    return order && { tenantId: order.tenantId, orderId: order.id, lineId: null };
  }
  if (lineId === undefined) throw invalidField("input.orderId", "is required unless a line is named");
  const line = (await lineOfBooking(ctx, lineId)) ?? (await loadStoredLine(ctx, lineId));
  return line && subjectOf(line);
}

/** Staff who may change orders are staff, even in an order of their own. */
export async function roleIn(ctx: Context, { tenantId, orderId }: Subject): Promise<ChangeRequest["by"]> {
  const refusal = changeOrders.refusal(ctx.actor);
  if (isStaffOf(ctx, tenantId) && !refusal) return "staff";
  if (ifVisible(ctx.actor, orderBuyer, await loadOrder(ctx, orderId ?? ""))) return "buyer";
  throw (isStaffOf(ctx, tenantId) && refusal) || notFound("Order");
}

async function requestFrom(ctx: Context, input: ChangeOrderInput): Promise<ChangeRequest> {
  const { swap = [], add = [], drop: drops = [], promoCode, refund, expectedDifference } = input;
  const subject = await subjectNamed(ctx, input);
  if (!subject) throw notFound("Order");
  const by = await roleIn(ctx, subject);
  if (by === "buyer" && swap.some(({ reprice }) => reprice)) throw forbidden("Only staff can ask for a fresh price");
  const refusal = by === "staff" && refund && manageOrders.refusal(ctx.actor);
  if (refusal) throw refusal;
  if (!subject.orderId && add.length + drops.length > 0)
    throw notChangeable(
      "The booking has no order, so it can only be swapped; cancel it, or make another, where it was made",
    );

  const swaps = swap.map(({ lineId, to, reprice = false }, index) => {
    const path = ["input", "swap", index, "to"];
    const extras = to.extras && { wanted: to.extras, path: [...path, "extras"].join(".") };
    return labelled({ ...cartLine(ctx, to, path), extras, lineId, isRepriced: reprice }, `Swap ${index}`, {
      swap: index,
      lineId,
    });
  });
  const adds = add.map((line, index) =>
    labelled(cartLine(ctx, line, ["input", "add", index]), `Addition ${index}`, { add: index }),
  );
  return { subject, by, swaps, adds, drops, promoCode, refund, expectedDifference };
}

/** Whether it is a cart. It throws if the order has ended, or cannot take the request. */
function isCart(ctx: Context, order: Order | null, { promoCode }: ChangeRequest): order is Order {
  const status = order && orderStatusAt(order, ctx.clock.now());
  if (status === "expired") throw gone("HOLD_EXPIRED", "The order expired before it was paid", { status });
  if (status === "cancelled") throw conflict("ORDER_INVALID_STATE", "The order is cancelled", { status });
  if (status !== "pending_payment" && promoCode !== undefined)
    throw invalidField("input.promoCode", "cannot change after the sale");
  return status === "pending_payment";
}

function changesNothing(): Failure {
  return notChangeable("That would change nothing");
}

export async function changeOrder(tx: Transaction, input: ChangeOrderInput): Promise<Change> {
  const request = await requestFrom(tx, input);
  const order = request.subject.orderId ? await lockOrder(tx, request.subject.orderId) : null;
  const change = await (order && isCart(tx, order, request)
    ? changeCart(tx, order, request)
    : changeSale(tx, order, request));
  if (!change) throw changesNothing();
  return change;
}

/**
 * Asks for the same offers as the change, and prices them in the same way. The caller's own holds are no obstacle to the
 * change, so where it would give some up, that is done for the offers' sake in a transaction that is rolled back.
 */
export async function previewChange(ctx: Context, input: ChangeOrderInput): Promise<Plan> {
  const request = await requestFrom(ctx, input);
  const sale = await readSale(ctx, request.subject);
  const { order, lines } = sale;
  const cart = isCart(ctx, order, request) ? order : null;
  const takings = await locateTakings(ctx, sale, request);
  if (!cart) await requireSwappable(ctx, sale, request);

  const promised = await promisedToWaiters(ctx, productsOf(takings));
  const leaving = cart ? givenUp(lines, request) : [];
  const offered = await (takings.length > 0 && (leaving.length > 0 || order?.pendingChangeId)
    ? rehearse(ctx, async (tx) => {
        await endPendingChange(tx, await lockOrder(tx, String(order?.id)));
        await releaseLines(tx, lines, leaving);
        return offerLines(tx, takings, promised);
      })
    : offerLines(ctx, takings, promised));
  const held = offered.map(asIfHeld);
  const plan = await (cart ? planCart(ctx, cart, lines, request, held) : planChange(ctx, sale, request, held));
  if (plan.steps.length === 0) throw changesNothing();
  requireExpected(request, plan);
  return plan;
}

export async function withdrawChange(tx: Transaction, id: string): Promise<Change | null> {
  const found = await loadChange(tx, id);
  if (!found?.orderId) throw notFound("Order");
  await roleIn(tx, { ...found, lineId: null });
  const order = await lockOrder(tx, found.orderId);
  if (order.pendingChangeId === found.id) await endPendingChange(tx, order);
  const change = await loadChange(tx, id);
  if (change?.status === "applied")
    throw conflict("ORDER_INVALID_STATE", "The change has been made; make another to undo it");
  return change;
}

/** A module's own edit. The module has checked the caller's right, and has taken no lock. */
export async function changeBooking(tx: Transaction, bookingId: string, edit: BookingEdit): Promise<boolean> {
  const line = await lineOfBooking(tx, bookingId);
  if (!line) throw notFound("Booking");
  const {
    wanted,
    extras,
    whenLocked,
    sendsOwnEmail,
    by = "staff",
    reprice = false,
    explain = (failure) => failure,
  } = edit;
  const swap = {
    stock: tx.ports.stock.require(line.kind),
    wanted,
    extras,
    explain,
    lineId: line.id,
    isRepriced: reprice,
  };
  const order = line.orderId ? await lockOrder(tx, line.orderId) : null;
  const change = await changeSale(tx, order, {
    subject: subjectOf(line),
    by,
    swaps: [swap],
    adds: [],
    drops: [],
    whenLocked,
    sendsOwnEmail,
  });
  if (change?.status === "pending")
    throw notChangeable("That costs more, so make the change with changeOrder and pay for it");
  return change !== null;
}
