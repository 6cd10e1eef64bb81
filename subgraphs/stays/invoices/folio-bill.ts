import { type Context, sql, type Transaction } from "#kernel";
import type { Bill, BillLine, Branch } from "../../invoices/port";
import { type Charge, type Folio, Folios, loadCharges, loadPayments, type Payment } from "../folios/folio.entity";
import { leviesOf, taxedNights } from "../folios/levies";
import { propertyOf } from "../properties/find-properties";
import { loadProperty, type Property } from "../properties/property.entity";
import { type Night, Nights, type Reservation, Reservations } from "../reservations/reservation.entity";
import type { Stay } from "../reservations/stay";
import { today } from "../shared/dates";
import { rowById } from "../shared/rows";

interface Billed {
  readonly property: Property;
  readonly reservation: Reservation;
  readonly folio: Folio;
}

export function branchOf({ id, name, address, email, phone }: Property): Branch {
  return { id, name, address, email, phone };
}

function lineOf(charge: Charge): BillLine {
  const { id: chargeId, date, description, amount: net, total: gross } = charge;
  return { chargeId, date, description, quantity: 1, net, levies: leviesOf(charge), gross };
}

function describePayment({ kind, method, reference }: Payment, order: string | null): string {
  const what = kind.charAt(0).toUpperCase() + kind.slice(1);
  // An order's money may have come by any method, staff's own included.
  if (method === "online" && order) return `${what} through order ${order}`;
  return [what, method, reference].filter(Boolean).join(", ");
}

async function billOf(ctx: Context, { property, reservation, folio }: Billed): Promise<Bill> {
  const { orderId, guestName: name, guestEmail: email } = reservation;
  const [charges, payments, billing] = await Promise.all([
    loadCharges(ctx, folio.id),
    loadPayments(ctx, folio.id),
    orderId ? ctx.ports.invoices.billingOf(ctx, orderId) : null,
  ]);
  const order = orderId && ctx.ports.orders.referenceOf(orderId);
  // What is moved to the city ledger is not paid. Its debtor is who the invoice is to.
  const debtor = payments.findLast(({ method }) => method === "city_ledger")?.reference;
  const company = debtor && debtor !== name && { name: debtor, taxNumber: null, address: null, email: null };
  const paid = payments.filter(({ status, method }) => status === "succeeded" && method !== "city_ledger");
  return {
    tenantId: folio.tenantId,
    subjectId: folio.id,
    branch: branchOf(property),
    orderId: null,
    currency: folio.currency,
    date: today(ctx, property),
    isProvisional: folio.status === "open",
    buyer: company || billing || { name, taxNumber: null, address: null, email },
    references: [
      { label: "Folio", value: String(folio.number) },
      { label: "Reservation", value: reservation.ref },
      ...(company || billing ? [{ label: "Guest", value: name }] : []),
      { label: "Stay", value: `${reservation.checkIn} to ${reservation.checkOut}` },
    ],
    lines: charges.map(lineOf),
    deposits: [],
    payments: paid.map((payment) => ({
      date: payment.date,
      description: describePayment(payment, order),
      amount: payment.amount,
    })),
  };
}

/** A folio that was reopened keeps its invoice, and what it has been charged since goes on a further document. */
export async function invoiceFolio(tx: Transaction, stay: Stay, reason?: string): Promise<void> {
  await tx.ports.invoices.issue(tx, [{ ...(await billOf(tx, stay)), reason }]);
}

async function nightsToCome(ctx: Context, { id }: Reservation): Promise<BillLine[]> {
  const nights = await ctx.rows<Night & { name: string }>(sql`
    select ${Nights.columns}, types.name from stays.room_nights join stays.room_types as types on types.id = room_type_id
    where reservation_id = ${id} and not posted and not released order by date, position`);
  return nights.map((night) => ({
    chargeId: night.id,
    date: night.date,
    description: `${night.name}${night.addons > 0 ? " with add-ons" : ""}, night of ${night.date}`,
    quantity: 1,
    ...taxedNights([night]),
  }));
}

/** With the nights that are booked and not yet posted, so that it shows what will be owed. */
export async function findFolioBill(ctx: Context, id: string): Promise<Bill | null> {
  const folio = await ctx.findOne(Folios, { id });
  if (!folio) return null;
  const [property, reservation] = await Promise.all([
    propertyOf(ctx, folio),
    rowById(ctx, Reservations, folio.reservationId),
  ]);
  const [bill, nights] = await Promise.all([
    billOf(ctx, { property, reservation, folio }),
    nightsToCome(ctx, reservation),
  ]);
  return { ...bill, lines: [...bill.lines, ...nights] };
}

export async function isProperty(ctx: Context, tenantId: string, id: string): Promise<boolean> {
  return (await loadProperty(ctx, id))?.tenantId === tenantId;
}
