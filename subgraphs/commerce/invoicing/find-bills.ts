import { type Context, dateIn, groupBy, kindsWithBooks } from "#kernel";
import type { Bill, BillLine } from "../../invoices/port";
import { dealColumns, OrderChanges } from "../changes/change.entity";
import { lineOfBooking, loadLinesOfOrder } from "../lines/find-lines";
import type { Line } from "../lines/line.entity";
import { loadOrder, type Order } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import { depositsIn, paymentsIn, type Row, rowsAsSold, rowsOfEntry } from "./bill-lines";
import { isEarning, loadPosted, type Posted } from "./posted-money";

type Heading = Omit<Bill, "lines" | "deposits" | "payments">;

/** An order, or a line that has none, with what the ledger has of it. */
export interface Billed {
  readonly heading: Heading;
  readonly order: Order | null;
  readonly lines: readonly Line[];
  /** The same lines before any change to them. */
  readonly asSold: readonly Line[];
  readonly posted: readonly Posted[];
}

function orderHeading(order: Order, lines: readonly Line[]): Pick<Heading, "buyer" | "references"> {
  const code = lines.find(({ promoCode }) => promoCode)?.promoCode;
  return {
    buyer: { name: order.buyerName, taxNumber: order.buyerDocument, address: null, email: order.buyerEmail },
    references: [
      { label: "Order", value: orderReference(order) },
      ...(code ? [{ label: "Promo code", value: code }] : []),
    ],
  };
}

async function bookingHeading(ctx: Context, { id }: Line): Promise<Pick<Heading, "buyer" | "references">> {
  const contacts = await Promise.all(ctx.hooks("contactOfBooking").map((contactOf) => contactOf(ctx, id)));
  const { name, email = null } = contacts.find(Boolean) ?? {};
  return { buyer: { name: name ?? "Customer", taxNumber: null, address: null, email }, references: [] };
}

async function linesOf(ctx: Context, subjectId: string, order: Order | null): Promise<readonly Line[]> {
  if (order) return loadLinesOfOrder(ctx, order.id);
  const line = await lineOfBooking(ctx, subjectId);
  return line?.orderId === null ? [line] : [];
}

/** A line with no order earns as it is paid, so once it has changed no entry is its sale. */
async function beforeChanges(ctx: Context, order: Order | null, lines: readonly Line[]): Promise<readonly Line[]> {
  if (!order) return lines.filter(({ changedAt }) => !changedAt);
  if (!order.changedAt) return lines;
  const changes = await ctx.find(
    OrderChanges,
    { orderId: order.id, status: "applied" },
    { orderBy: { number: "asc" } },
  );
  // Only the swap of a sold line has a hold.
  const swaps = changes.flatMap(({ steps }) => steps.filter(({ action, hold }) => action === "swap" && hold));
  return lines.map((line) => {
    const before = swaps.find(({ lineId }) => lineId === line.id)?.before;
    return before ? { ...line, ...dealColumns(before) } : line;
  });
}

export async function findBilled(ctx: Context, subjectId: string): Promise<Billed | null> {
  const [order, posted] = await Promise.all([loadOrder(ctx, subjectId), loadPosted(ctx, subjectId)]);
  const lines = await linesOf(ctx, subjectId, order);
  if (!lines[0]) return null;
  const { tenantId, currency } = lines[0];
  const tenant = await ctx.ports.tenants.find(ctx, tenantId);
  const heading = {
    ...(order ? orderHeading(order, lines) : await bookingHeading(ctx, lines[0])),
    tenantId,
    subjectId,
    branch: null,
    orderId: order?.id ?? null,
    currency,
    date: dateIn(ctx.clock.now(), tenant?.timezone ?? "UTC"),
    isProvisional: order?.paidAt === null,
  };
  return { heading, order, lines, asSold: await beforeChanges(ctx, order, lines), posted };
}

/** `foyer verify` knows an entry's charges by these names. */
function charged(rows: readonly Row[], entryNumber: number, date: string): BillLine[] {
  return rows.map((row, index) => ({ ...row, date, chargeId: `${entryNumber}.${index}` }));
}

/**
 * The bill after each change to its revenue, with the money that moved before the next. Issued in turn, they give an
 * invoice for the sale and a credit note for each refund, however late they are issued.
 */
export function stagesOf({ heading, lines, asSold, posted }: Billed): Bill[] {
  const changes = [...groupBy(posted.filter(isEarning), ({ entryNumber }) => String(entryNumber)).values()];
  const soFar: BillLine[] = [];
  return changes.map((entry, index) => {
    const [{ entryNumber, date, source }] = entry as [Posted];
    const next = changes[index + 1]?.[0]?.entryNumber ?? Number.POSITIVE_INFINITY;
    const before = posted.filter((own) => own.entryNumber < next);
    const isFirst = ({ id }: Line): boolean =>
      !changes.slice(0, index).some((own) => own.some(({ lineId }) => lineId === id));
    soFar.push(...charged(rowsOfEntry(lines, asSold.filter(isFirst), entry), entryNumber, date));
    const reason = {
      refund: "Refund",
      dispute: "Disputed payment",
      sale: index > 0 && heading.orderId ? "Change" : undefined,
    }[source as string];
    return { ...heading, reason, lines: [...soFar], deposits: depositsIn(lines, before), payments: paymentsIn(before) };
  });
}

/** For what has earned nothing yet: an unpaid order shows what it will cost. */
function billAsSold(ctx: Context, { heading, lines, posted }: Billed): Bill {
  const { date, isProvisional } = heading;
  const invoicedElsewhere = kindsWithBooks(ctx.services.modules.installed);
  const own = lines.filter(({ kind }) => !invoicedElsewhere.includes(kind));
  const toDeposit = lines
    .filter((line) => !own.includes(line))
    .map(({ description, amount }) => ({ date, description, amount }));
  return {
    ...heading,
    lines: charged(rowsAsSold(own), 0, date),
    deposits: isProvisional ? toDeposit : depositsIn(lines, posted),
    payments: paymentsIn(posted),
  };
}

export async function findBill(ctx: Context, subjectId: string): Promise<Bill | null> {
  const billed = await findBilled(ctx, subjectId);
  return billed && (stagesOf(billed).at(-1) ?? billAsSold(ctx, billed));
}
