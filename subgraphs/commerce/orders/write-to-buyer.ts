import { stringify } from "safe-stable-stringify";
import type {
  BookingFacts,
  Context,
  EmailItem,
  EmailValues,
  Period,
  PersonalSeller,
  TimedBooking,
  Transaction,
} from "#kernel";
import { sumOf } from "#kernel";
import type { OutgoingEmail } from "../../integrations/port";
import { balanceOf } from "../balances/find-balance";
import { paidOf } from "../balances/line-money";
import { notesOn, partyNotes } from "../lines/deal-notes";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import type { RefundReason } from "../refunds/refund.entity";
import { saleTimes } from "../refunds/refund-rules";
import { type Facts, factsOf } from "./line-stock";
import type { Order } from "./order.entity";
import { orderLink } from "./order-links";
import { orderReference } from "./order-reference";
import { orderCancelledEmail, orderPaidEmail } from "./orders.emails";

/** A booking whose product still exists. */
type Described = BookingFacts & Period & { readonly name: string };

/** Some of an order's lines, as an e-mail tells of them. */
export interface ToldLines {
  readonly items: readonly EmailItem[];
  readonly facts: readonly Described[];
  readonly host: PersonalSeller | null;
}

function described(facts: BookingFacts | undefined): Described | undefined {
  return facts && facts.name !== null ? { ...facts, name: facts.name, allDay: facts.allDay ?? false } : undefined;
}

/** A hosted event's e-mails are its host's, unless the order also pays for something of the tenant's own. */
export function tellOfLines(lines: readonly Line[], all: Facts): ToldLines {
  const byLine = new Map(lines.map((line) => [line.id, described(all.get(bookingIdOf(line)))]));
  const facts = [...byLine.values()].filter((known) => known !== undefined);
  const paysTenant = lines.some(({ id, amount }) => amount > 0 && !byLine.get(id)?.host);
  return {
    items: lines.map(({ id, description, amount, currency }) => {
      const known = byLine.get(id);
      // "Ref." reads the same in each of the e-mails' languages.
      const detail = [known?.detail, known?.reference && `Ref. ${known.reference}`].filter(Boolean).join(", ") || null;
      return { name: known?.name ?? description, detail, period: known, price: { amount, currency } };
    }),
    facts,
    host: paysTenant ? null : (facts.find(({ host }) => host)?.host ?? null),
  };
}

/** As `tellOfLines`, with each line's deal. */
export function tellOfDeals(ctx: Context, order: Order | null, lines: readonly Line[], all: Facts): ToldLines {
  const told = tellOfLines(lines, all);
  const now = ctx.clock.now();
  const notes = lines.map((line) => {
    const facts = all.get(bookingIdOf(line));
    // Where its parts have different terms, the line's are not true of all of it.
    const hasOneSet = new Set(facts?.parts?.map(({ terms }) => stringify(terms))).size < 2;
    const sale = facts && hasOneSet ? saleTimes(line, facts, order ? (order.paidAt ?? now) : new Date(0)) : null;
    return [...partyNotes(facts?.party), ...notesOn(line, sale, now)];
  });
  return { ...told, items: told.items.map((item, index) => ({ ...item, notes: notes[index] })) };
}

function titleOf({ name, detail }: { name: string; detail?: string | null }): string {
  return [name, detail].filter(Boolean).join(", ");
}

export function calendarOf({ facts }: ToldLines, status: TimedBooking["status"]): TimedBooking[] {
  return facts.map((line) => ({
    ...line,
    id: line.calendarId ?? line.id,
    location: line.location ?? null,
    title: titleOf(line),
    status,
  }));
}

function envelopeOf(order: Order, { host }: ToldLines): Omit<OutgoingEmail, "values"> {
  return { tenantId: order.tenantId, host, to: order.buyerEmail, locale: order.buyerLocale };
}

function receiptOf(
  ctx: Context,
  order: Order,
  { items, facts }: ToldLines,
  balance: number,
): EmailValues<typeof orderPaidEmail.variables> {
  const { currency, serviceFee } = order;
  return {
    name: order.buyerName,
    reference: orderReference(order),
    items,
    cancelled: null,
    service_fee: serviceFee > 0 ? { amount: serviceFee, currency } : null,
    total: { amount: paidOf(order), currency },
    balance: balance > 0 ? { amount: balance, currency } : null,
    balance_due_at:
      balance > 0 && order.balanceDueAt ? { at: order.balanceDueAt, timezone: facts[0]?.timezone ?? "UTC" } : null,
    paid_at: null,
    refunded: null,
    link: orderLink(ctx, order),
  };
}

export async function sendConfirmation(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<void> {
  const told = tellOfDeals(tx, order, lines, await factsOf(tx, lines));
  await tx.ports.mail.send(tx, orderPaidEmail, {
    ...envelopeOf(order, told),
    paid: order.total > 0,
    // Staff corrected its address before it was paid, which ended the link that checkout gave.
    requested: order.linkVersion > 0,
    values: receiptOf(tx, order, told, order.total - paidOf(order)),
    calendar: calendarOf(told, "confirmed"),
  });
}

export async function sendCancellation(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  facts: Facts,
  refunded: number | null,
  { reason, message = null }: { readonly reason?: RefundReason; readonly message?: string | null } = {},
): Promise<void> {
  const told = tellOfLines(lines, facts);
  const { currency } = order;
  // A stock with books of its own may owe back what it took itself, as a hotel's desk does.
  const owed = await Promise.all(
    lines.map((line) => tx.ports.stock.find(line.kind)?.owed?.(tx, bookingIdOf(line)) ?? 0),
  );
  const amount = (refunded ?? 0) + sumOf(owed, (own) => Math.max(0, -own));
  const balance = await balanceOf(tx, order);
  await tx.ports.mail.send(tx, orderCancelledEmail, {
    ...envelopeOf(order, told),
    paid: order.total > 0,
    values: {
      name: order.buyerName,
      items: told.items,
      called_off: reason === "event_cancelled" ? "yes" : null,
      message,
      refund: order.total > 0 && (refunded !== null || amount > 0) ? { amount, currency } : null,
      balance: balance > 0 ? { amount: balance, currency } : null,
      refunded: null,
      link: orderLink(tx, order),
    },
    calendar: calendarOf(told, "cancelled"),
  });
}

/**
 * Tells of a locked, paid order as it is today, at the request of staff. A payment covers one sending, so this one counts
 * towards the cap on e-mails that cost nothing.
 */
export async function sendAsItStands(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<void> {
  for (const { kind } of lines) tx.ports.stock.require(kind);
  const facts = await factsOf(tx, lines);
  // A booking that the seller has called off stays uncancelled until it is refunded.
  const goingAhead = lines.filter((line) => !line.cancelledAt && !facts.get(bookingIdOf(line))?.calledOff);
  const whole = tellOfLines(lines, facts);
  const ahead = tellOfDeals(tx, order, goingAhead, facts);
  const off = tellOfLines(
    lines.filter((line) => !goingAhead.includes(line)),
    facts,
  );
  const envelope = { ...envelopeOf(order, whole), requested: true };
  const refunded = order.refunded > 0 ? { amount: order.refunded, currency: order.currency } : null;
  if (goingAhead.length === 0)
    return tx.ports.mail.send(tx, orderCancelledEmail, {
      ...envelope,
      values: {
        name: order.buyerName,
        items: off.items,
        called_off: null,
        message: null,
        refund: null,
        balance: null,
        refunded,
        link: orderLink(tx, order),
      },
      calendar: calendarOf(off, "cancelled"),
    });
  await tx.ports.mail.send(tx, orderPaidEmail, {
    ...envelope,
    values: {
      ...receiptOf(tx, order, ahead, order.deposit || order.changedAt ? await balanceOf(tx, order) : 0),
      cancelled: off.items.map(titleOf).join("; ") || null,
      paid_at: order.paidAt && { at: order.paidAt, timezone: whole.facts[0]?.timezone ?? "UTC" },
      refunded,
    },
    calendar: [...calendarOf(ahead, "confirmed"), ...calendarOf(off, "cancelled")],
  });
}
