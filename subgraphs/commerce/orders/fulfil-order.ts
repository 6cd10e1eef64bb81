import type { Deal } from "#kernel";
import { applyChanges, contactOf, Failure, gone, type Managed, noteHoldsPaid, sumOf, type Transaction } from "#kernel";
import { paidFor } from "../balances/line-money";
import type { OrderLine } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import type { PaidShare } from "../payments/payment.entity";
import { tooLateToPay } from "../terms/too-late-to-pay";
import { closeOrder } from "./close-order";
import { holdsOf, lockPoolsOf } from "./line-stock";
import { type Order, orderStatusAt, setOrderStatus } from "./order.entity";
import { sendConfirmation } from "./write-to-buyer";

function noLongerHeld(): Failure {
  return gone("HOLD_EXPIRED", "The stock is no longer held");
}

/** The lines of one hold have the same terms and code. */
export function dealOf(held: readonly OrderLine[], customerId: string, shares: readonly PaidShare[]): Deal {
  const { orderId, terms, promoCodeId } = held[0] as OrderLine;
  const parts = held.flatMap((line) => line.parts.filter(({ type }) => type !== "fee"));
  const paid = sumOf(held, (line) => Math.min(line.amount, paidFor(line, shares)));
  return {
    orderId,
    customerId,
    bookingIds: held.map(bookingIdOf),
    amount: sumOf(held, ({ amount }) => amount),
    paid,
    parts,
    terms,
    promoCodeId,
  };
}

/** Returns the buyer's customer, or null if some of the stock is gone. Then no customer has changed either. */
async function confirmHolds(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  shares: readonly PaidShare[],
): Promise<string | null> {
  const buyer = contactOf("buyer", order);
  const outcome = await tx.tentatively(async (own) => {
    const customerId = await own.ports.customers.findOrCreate(own, order.tenantId, buyer, {
      provisional: order.total === 0,
    });
    await lockPoolsOf(own, lines);
    // Judged again under the locks: whoever had them first may have counted the holds as lapsed.
    if (order.expiresAt <= own.clock.now() || (await tooLateToPay(own, lines, "settles"))) throw noLongerHeld();
    for (const { kind, holdId, lines: held } of holdsOf(lines)) {
      const deal = dealOf(held, customerId, shares);
      if (!(await own.ports.stock.require(kind).confirm(own, holdId, deal, buyer))) throw noLongerHeld();
    }
    return customerId;
  });
  return outcome instanceof Failure ? null : outcome;
}

/** Confirms a locked, pending order with the shares that have been paid. False if its stock is gone, which closes it. */
export async function fulfilOrder(
  tx: Transaction,
  order: Managed<Order>,
  lines: readonly OrderLine[],
  { paymentId, shares }: { readonly paymentId: string; readonly shares: readonly PaidShare[] },
): Promise<boolean> {
  const customerId =
    orderStatusAt(order, tx.clock.now()) === "expired" ? null : await confirmHolds(tx, order, lines, shares);
  if (customerId === null) {
    await closeOrder(tx, order);
    return false;
  }
  noteHoldsPaid(
    tx,
    lines.map(({ holdId }) => holdId),
  );
  order.customerId = customerId;
  order.paymentId = paymentId;
  order.paidAt = tx.clock.now();
  order.paid = sumOf(shares, ({ paid }) => paid);
  if (order.paid < order.total) order.balanceCheckAt = order.balanceDueAt;
  else applyChanges(order, { deposit: null, balanceDueAt: null });
  setOrderStatus(tx, order, "paid");
  await sendConfirmation(tx, order, lines);

  return true;
}
