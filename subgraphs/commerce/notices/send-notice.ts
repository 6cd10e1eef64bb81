// Every e-mail about a booking's life after its sale leaves here, whether or not it has an order.

import type { Context, Money, Transaction } from "#kernel";
import { contactOf, isStaffOf, sum } from "#kernel";
import { creditOfSale } from "../balances/credit";
import type { Subject } from "../balances/find-balance";
import { balanceOfLine, owedByLine } from "../balances/find-balance";
import type { MoneyRecords } from "../balances/line-money";
import { refundedFor } from "../balances/line-money";
import type { Change, LineDeal, Step } from "../changes/change.entity";
import { requireRecords } from "../changes/sale";
import { lineOfBooking } from "../lines/find-lines";
import type { Line } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { loadOrder } from "../orders/order.entity";
import { orderLink } from "../orders/order-links";
import { orderReference } from "../orders/order-reference";
import { calendarOf, tellOfDeals, tellOfLines } from "../orders/write-to-buyer";
import type { BookingContact } from "../port";
import type { BookingNews } from "../pricing/port";
import type { LineShare } from "../refunds/refund.entity";
import type { NoticeValues } from "./notices.emails";
import { NOTICES, saleMadeEmail } from "./notices.emails";

export interface Notice {
  readonly kind: keyof typeof NOTICES;
  /** The lines that it lists. */
  readonly lines: readonly Line[];
  /** More lines, whose calendar events it cancels. */
  readonly ended?: readonly Line[];
  readonly amounts?: Partial<Record<"paid" | "refund" | "credit" | "balance", number>>;
  readonly values?: Partial<NoticeValues>;
  /** A buyer can cause any number of these for nothing, so they count towards the cap on e-mails that cost nothing. */
  readonly isFree?: boolean;
}

const NOTHING_MORE = { before: null, cancelled: null, refundable_until: null, message: null };

/** These list each line's price and terms, and keep it in the calendar. */
const GOING_AHEAD = ["confirmed", "changed", "moved", "reinstated"];
const ENDING = ["called_off", "cancelled"];

/** Null if nobody is to be written to. */
async function readerOf(
  ctx: Context,
  order: Order | null,
  { id, tenantId, origin }: Line,
): Promise<BookingContact | null> {
  const tenant = await ctx.ports.tenants.find(ctx, tenantId);
  const maker = origin ?? (order ? "buyer" : "staff");
  if (maker === "channel" || (maker === "staff" && !tenant?.emailsStaffBookings)) return null;
  if (order) return contactOf("buyer", order);
  const contact = (await Promise.all(ctx.hooks("contactOfBooking").map((find) => find(ctx, id)))).find(Boolean);
  return contact && !contact.isFromChannel ? contact : null;
}

export async function sendNotice(
  tx: Transaction,
  sale: Pick<MoneyRecords, "order" | "lines">,
  notice: Notice,
): Promise<void> {
  const {
    order,
    lines: [first],
  } = sale;
  const reader = first && (await readerOf(tx, order, first));
  if (!first || !reader?.email) return;
  const { kind, lines, ended = [], amounts = {}, values, isFree } = notice;
  const facts = await factsOf(tx, [...lines, ...ended]);
  const isGoingAhead = GOING_AHEAD.includes(kind);
  const told = isGoingAhead ? tellOfDeals(tx, order, lines, facts) : tellOfLines(lines, facts);
  const money = (amount = 0): Money | null => (amount > 0 ? { amount, currency: first.currency } : null);
  const calendar = [
    ...(isGoingAhead ? calendarOf(told, "confirmed") : []),
    ...calendarOf(tellOfLines(ENDING.includes(kind) ? lines : ended, facts), "cancelled"),
  ];

  await tx.ports.mail.send(tx, NOTICES[kind], {
    tenantId: first.tenantId,
    host: tellOfLines([...lines, ...ended], facts).host,
    to: reader.email,
    locale: reader.locale,
    paid: !isFree && (order ? order.total > 0 : (amounts.refund ?? 0) > 0),
    values: {
      ...NOTHING_MORE,
      name: reader.name,
      items: told.items,
      paid: money(amounts.paid),
      refund: money(amounts.refund),
      credit: money(amounts.credit),
      balance: money(amounts.balance),
      balance_due_at:
        amounts.balance && order?.balanceDueAt
          ? { at: order.balanceDueAt, timezone: told.facts[0]?.timezone ?? "UTC" }
          : null,
      reference: order && orderReference(order),
      link: order && orderLink(tx, order),
      ...values,
    },
    calendar: calendar.length > 0 ? calendar : undefined,
  });
}

function described(deals: readonly (LineDeal | null)[]): string | null {
  return deals.flatMap((deal) => deal?.description ?? []).join("; ") || null;
}

/** What the swapped lines were, where that reads differently. */
export function formerly(steps: readonly Step[]): string | null {
  return described(
    steps.map(({ before, after }) => (after && after.description !== before?.description ? before : null)),
  );
}

export async function tellOfChange(tx: Transaction, subject: Subject, change: Change, paid: number): Promise<void> {
  const sale = await requireRecords(tx, subject);
  const { steps, lineIds, refund, madeBy } = change;
  // Only the change knows of a credit in money that was paid outside Foyer.
  const credit = sale.order ? await creditOfSale(tx, sale) : change.credit;
  const balance = sum(await owedByLine(tx, sale));
  const changed = sale.lines.filter(({ id }) => lineIds.includes(id));
  await sendNotice(tx, sale, {
    kind: "changed",
    lines: changed.filter(({ cancelledAt }) => !cancelledAt),
    ended: changed.filter(({ cancelledAt }) => cancelledAt),
    amounts: { paid, refund, credit, balance },
    values: {
      before: formerly(steps),
      cancelled: described(steps.map(({ before, after }) => (after ? null : before))),
    },
    isFree: madeBy === "buyer" && paid + refund === 0,
  });
}

/** For a refund that cancels nothing. One with no shares returns a payment that bought nothing. */
export async function tellOfRefund(
  tx: Transaction,
  subject: Subject,
  refund: number,
  shares: readonly LineShare[],
): Promise<void> {
  if (refund === 0) return;
  const sale = await requireRecords(tx, subject);
  const lines = sale.lines.filter((line) => refundedFor(line, shares) > 0);
  await sendNotice(tx, sale, { kind: shares.length > 0 ? "refunded" : "payment_returned", lines, amounts: { refund } });
}

export async function tellOfBooking(tx: Transaction, bookingId: string, { what, refund }: BookingNews): Promise<void> {
  const line = await lineOfBooking(tx, bookingId);
  if (!line) return;
  const balance = what === "confirmed" || what === "cancelled" ? await balanceOfLine(tx, line) : 0;
  const order = await loadOrder(tx, line.orderId ?? "");
  await sendNotice(
    tx,
    { order, lines: [line] },
    { kind: what, lines: [line], amounts: { refund, balance }, isFree: !isStaffOf(tx, line.tenantId) },
  );
}

export async function tellSeller(tx: Transaction, to: string, order: Order, lines: readonly Line[]): Promise<void> {
  const { tenantId, total: amount, currency } = order;

  const values = {
    items: tellOfLines(lines, await factsOf(tx, lines)).items,
    total: { amount, currency },
    reference: orderReference(order),
  };
  await tx.ports.mail.send(tx, saleMadeEmail, { tenantId, to, paid: amount > 0, values });
}
