import type { z } from "zod";
import {
  accessWithdrawn,
  applyChanges,
  type BuyerContact,
  type BuyerCorrection,
  clearable,
  conflict,
  contactFields,
  contactOf,
  defineInput,
  ERASED,
  forbidden,
  line,
  localeTag,
  type Managed,
  optional,
  ownedOrNotFound,
  requireAddress,
  sql,
  storedOrNewAddress,
  type Transaction,
} from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import { bookingIdOf } from "../lines/line.entity";
import { sendOffer } from "../waitlists/make-offers";
import { byKind } from "./line-stock";
import { type Order, Orders, orderStatusAt } from "./order.entity";
import { sendAsItStands } from "./write-to-buyer";

export const CorrectBuyerInput = defineInput(
  "CorrectBuyerInput",
  "Corrections to who an order is for. What is left out stays; null clears.",
  {
    name: optional(line(200)).describe("Their full name."),
    email: optional(storedOrNewAddress).describe("Their e-mail address."),
    phone: clearable(line(40)).describe("Their phone number."),
    locale: clearable(localeTag).describe("The language of their e-mails, as a BCP 47 tag."),
  },
);
export type CorrectBuyerInput = z.output<typeof CorrectBuyerInput>;

async function lockOwnOrder(tx: Transaction, id: string): Promise<Managed<Order>> {
  const order = ownedOrNotFound(tx.actor, await tx.lock(Orders, id), "Order");
  if (order.buyerEmail === ERASED.email) throw conflict("CUSTOMER_ERASED", "The order's buyer has been erased");
  return order;
}

/** Sends the e-mail that has the order's link. Returns false if the order has had none. */
async function sendLink(tx: Transaction, order: Order): Promise<boolean> {
  const lines = await loadLinesOfOrder(tx, order.id);
  if (order.paidAt) {
    await sendAsItStands(tx, order, lines);
    return true;
  }
  const isOpenOffer =
    orderStatusAt(order, tx.clock.now()) === "pending_payment" &&
    (await tx.row(sql`select 1 from commerce.waitlist_entries where order_id = ${order.id}`)) !== null;
  if (isOpenOffer) await sendOffer(tx, order, lines, { again: true });
  return isOpenOffer;
}

/** A charge names its payer, and each try of it must send the provider the same request. */
export async function requireNoChargeInFlight(tx: Transaction, { id }: Order): Promise<void> {
  if (await tx.row(sql`select 1 from commerce.payments where order_id = ${id} and status = 'initiated'`))
    throw conflict("ORDER_INVALID_STATE", "A payment for this order is under way; try again once that has ended");
}

async function correctBookings(tx: Transaction, order: Order, correction: BuyerCorrection): Promise<void> {
  for (const [kind, lines] of byKind(await loadLinesOfOrder(tx, order.id)))
    await tx.ports.stock.require(kind).correctBuyer?.(tx, lines.map(bookingIdOf), correction);
}

/** The link that goes to a new address opens the order's bookings. Whoever may correct an order can read its tickets. */
async function requireReaderOfBookings(tx: Transaction, order: Order): Promise<void> {
  const sources = tx.hooks("itinerary").flat();
  for (const { kind } of await loadLinesOfOrder(tx, order.id)) {
    const readers = sources.find((source) => (source.stock ?? source.kind) === kind)?.readers;
    if (readers && !readers.allows(tx.actor, order))
      throw forbidden(`A new address would open this order's bookings, so only ${readers.label} can set one`);
  }
}

/** Takes the order from whoever has its old address or its old link, and gives it to its new address. */
async function readdress(
  tx: Transaction,
  order: Managed<Order>,
  mistyped: BuyerContact,
  changes: Partial<BuyerContact>,
): Promise<void> {
  await requireReaderOfBookings(tx, order);
  const { customers } = tx.ports;
  const formerCustomerId = order.customerId;
  order.linkVersion += 1;
  tx.publish(accessWithdrawn, order.tenantId, { credentialId: order.id });
  order.customerId = order.paidAt && (await customers.findOrCreate(tx, order.tenantId, contactOf("buyer", order)));
  if (order.customerId) await correctBookings(tx, order, { changes, customerId: order.customerId });
  if (formerCustomerId) await customers.retireMistyped(tx, formerCustomerId, mistyped, order.customerId);
  await tx.rows(
    sql`update commerce.waitlist_entries set buyer_email = ${order.buyerEmail} where order_id = ${order.id}`,
  );
  await sendLink(tx, order);
}

export async function correctBuyer(tx: Transaction, id: string, input: CorrectBuyerInput): Promise<Order> {
  const order = await lockOwnOrder(tx, id);
  const before = contactOf("buyer", order);
  requireAddress(input.email, before.email);
  const changed = Object.entries(input).filter(
    ([part, value]) => value !== undefined && value !== Reflect.get(before, part),
  );
  if (changed.length === 0) return order;
  await requireNoChargeInFlight(tx, order);
  const changes: Partial<BuyerContact> = Object.fromEntries(changed);
  applyChanges(order, contactFields("buyer", changes));
  if (changes.email) await readdress(tx, order, before, changes);
  else if (order.paidAt) await correctBookings(tx, order, { changes });
  return order;
}

export async function resendOrder(tx: Transaction, id: string): Promise<Order> {
  const order = await lockOwnOrder(tx, id);
  if (!(await sendLink(tx, order)))
    throw conflict("ORDER_INVALID_STATE", "Only a paid order or a waitlist's open offer has an e-mail to send again");
  return order;
}
