import {
  type Context,
  type EmailItem,
  type EventHost,
  groupBy,
  type InventoryKind,
  type LineFacts,
  type TimedBooking,
  type Transaction,
} from "#kernel";
import type { Order, OrderLine } from "./order.entity";
import { orderLink } from "./order-links";
import { orderCancelledEmail, orderPaidEmail } from "./orders.emails";

export type Line = Pick<OrderLine, "id" | "kind" | "description" | "amount" | "currency">;

/** Some of an order's lines, as an e-mail tells of them. */
export interface ToldLines {
  readonly items: readonly EmailItem[];
  readonly facts: readonly LineFacts[];
  readonly host: EventHost | null;
}

/** A hosted event's e-mails are its host's, unless the order also pays for something of the tenant's own. */
export async function tellOfLines(ctx: Context, lines: readonly Line[]): Promise<ToldLines> {
  const asked = [...groupBy(lines, ({ kind }) => kind)].map(([kind, ofKind]) =>
    ctx.ports.inventories[kind as InventoryKind].describe(
      ctx,
      ofKind.map(({ id }) => id),
    ),
  );
  const facts = (await Promise.all(asked)).flat();
  const byLine = new Map(facts.map((known) => [known.lineId, known]));
  const paysTenant = lines.some(({ id, amount }) => amount > 0 && !byLine.get(id)?.host);
  return {
    items: lines.map(({ id, description, amount, currency }) => {
      const known = byLine.get(id);
      return { name: known?.name ?? description, detail: known?.detail, period: known, price: { amount, currency } };
    }),
    facts,
    host: paysTenant ? null : (facts.find(({ host }) => host)?.host ?? null),
  };
}

function calendarOf({ facts }: ToldLines, status: TimedBooking["status"]): TimedBooking[] {
  return facts.map((line) => ({
    ...line,
    id: line.bookingId,
    title: [line.name, line.detail].filter(Boolean).join(", "),
    status,
  }));
}

/** A payment covers one sending. Repeats cost nothing, so they count towards the cap on such e-mails. */
export async function sendConfirmation(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  { again = false } = {},
): Promise<void> {
  const { currency, serviceFee } = order;
  // If it is being sent again, it must not put back in a calendar what has since been cancelled.
  const cancelled = lines.filter(({ cancelledAt }) => cancelledAt).map(({ id }) => id);
  const told = await tellOfLines(tx, lines);
  await tx.ports.mail.send(tx, orderPaidEmail, {
    tenantId: order.tenantId,
    host: told.host,
    to: order.buyerEmail,
    paid: order.total > 0 && !again,
    locale: order.buyerLocale,
    values: {
      name: order.buyerName,
      items: told.items,
      service_fee: serviceFee > 0 ? { amount: serviceFee, currency } : null,
      total: { amount: order.total, currency },
      link: orderLink(tx, order),
    },
    calendar: calendarOf(
      { ...told, facts: told.facts.filter(({ lineId }) => !cancelled.includes(lineId)) },
      "confirmed",
    ),
  });
}

export async function sendCancellation(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  refunded: number,
  { again = false } = {},
): Promise<void> {
  const told = await tellOfLines(tx, lines);
  await tx.ports.mail.send(tx, orderCancelledEmail, {
    tenantId: order.tenantId,
    host: told.host,
    to: order.buyerEmail,
    paid: order.total > 0 && !again,
    locale: order.buyerLocale,
    values: {
      name: order.buyerName,
      items: told.items,
      refund: order.total > 0 ? { amount: refunded, currency: order.currency } : null,
      link: orderLink(tx, order),
    },
    calendar: calendarOf(told, "cancelled"),
  });
}
