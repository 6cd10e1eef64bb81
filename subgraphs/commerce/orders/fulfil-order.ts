import type { Deal } from "#kernel";
import { contactOf, Failure, gone, lockPools, type Managed, noteHoldsPaid, sumOf, type Transaction } from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import type { OrderLine } from "../lines/line.entity";
import { closeOrder } from "./close-order";
import { byKind, holdsOf } from "./line-stock";
import { type Order, orderStatusAt, setOrderStatus } from "./order.entity";
import { sendConfirmation } from "./write-to-buyer";

function noLongerHeld(): Failure {
  return gone("HOLD_EXPIRED", "The stock is no longer held");
}

/** The lines of one hold have the same terms and code. */
function dealOf(held: readonly OrderLine[], customerId: string): Deal {
  const { orderId, terms, promoCodeId } = held[0] as OrderLine;
  const parts = held.flatMap((line) => line.parts.filter(({ type }) => type !== "fee"));
  return { orderId, customerId, amount: sumOf(held, ({ amount }) => amount), parts, terms, promoCodeId };
}

/** Returns the buyer's customer, or null if some of the stock is gone. Then no customer has changed either. */
async function confirmHolds(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<string | null> {
  const buyer = contactOf("buyer", order);
  const outcome = await tx.tentatively(async (own) => {
    const customerId = await own.ports.customers.findOrCreate(own, order.tenantId, buyer, {
      provisional: order.total === 0,
    });
    for (const [kind, ofKind] of byKind(lines))
      await lockPools(
        own,
        own.ports.stock.require(kind),
        ofKind.flatMap(({ poolIds }) => poolIds ?? []),
      );
    // Judged again under the locks: whoever had them first may have counted the holds as lapsed.
    if (order.expiresAt <= own.clock.now()) throw noLongerHeld();
    for (const { kind, holdId, lines: held } of holdsOf(lines)) {
      const deal = dealOf(held, customerId);
      if (!(await own.ports.stock.require(kind).confirm(own, holdId, deal, buyer))) throw noLongerHeld();
    }
    return customerId;
  });
  return outcome instanceof Failure ? null : outcome;
}

/** Spends an approved payment on a locked order. Returns false if there is nothing left for it to buy. */
export async function fulfilOrder(tx: Transaction, order: Managed<Order>, paymentId: string): Promise<boolean> {
  if (order.status !== "pending_payment") return false;
  const lines = await loadLinesOfOrder(tx, order.id);
  const customerId = orderStatusAt(order, tx.clock.now()) === "expired" ? null : await confirmHolds(tx, order, lines);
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
  setOrderStatus(tx, order, "paid");
  await sendConfirmation(tx, order, lines);
  return true;
}
