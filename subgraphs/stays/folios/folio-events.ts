import { defineTopic, type Topic, type Transaction } from "#kernel";
import type { Stay } from "../reservations/stay";
import { toMajor } from "../shared/amounts";
import { rowById } from "../shared/rows";
import { folioViews } from "./find-folios";
import { type Charge, loadCharges, loadPayments, type Payment } from "./folio.entity";

const cashiers = { role: "staff", scope: "folios.read" } as const;
export const folioCharged: Topic<object> = defineTopic("folio.charged", cashiers);
export const folioSettled: Topic<object> = defineTopic("folio.settled", cashiers);
export const paymentReceived: Topic<object> = defineTopic("payment.received", cashiers);
export const paymentFailed: Topic<object> = defineTopic("payment.failed", cashiers);
export const paymentRefunded: Topic<object> = defineTopic("payment.refunded", cashiers);

function chargeSnapshot({
  number,
  kind,
  date,
  description,
  accountCode,
  taxCode,
  currency,
  amount,
  service,
  tax,
  total,
}: Charge): object {
  const amounts = Object.entries({ amount, service, tax, total }).map(([name, value]) => [
    name,
    toMajor(value, currency),
  ]);
  return {
    id: number,
    kind,
    date,
    description,
    account_code: accountCode,
    tax_code: taxCode?.toUpperCase() ?? null,
    ...Object.fromEntries(amounts),
  };
}

function paymentSnapshot({ number, kind, status, method, date, amount, currency, reference }: Payment): object {
  return { id: number, kind, status, method, date, amount: toMajor(amount, currency), reference };
}

async function announceFolio(
  tx: Transaction,
  topic: Topic<object>,
  { property, reservation, folio: { id } }: Stay,
): Promise<void> {
  const folio = await rowById(tx, folioViews(tx), id);
  tx.publish(topic, folio.tenantId, {
    id: folio.number,
    property_id: property.number,
    reservation_id: reservation.number,
    status: folio.status,
    invoice_number: folio.invoiceNumber,
    currency: folio.currency,
    charged: toMajor(folio.charged, folio.currency),
    paid: toMajor(folio.paid, folio.currency),
    balance: toMajor(folio.balance, folio.currency),
    charges: (await loadCharges(tx, id)).map(chargeSnapshot),
    payments: (await loadPayments(tx, id)).map(paymentSnapshot),
  });
}

export function announceCharges(tx: Transaction, stay: Stay): Promise<void> {
  return announceFolio(tx, folioCharged, stay);
}

export function announceSettled(tx: Transaction, stay: Stay): Promise<void> {
  return announceFolio(tx, folioSettled, stay);
}

export function announcePayment(tx: Transaction, { property, reservation, folio }: Stay, payment: Payment): void {
  if (payment.method === "city_ledger") return;
  const moved = payment.kind === "refund" ? paymentRefunded : paymentReceived;
  const snapshot = {
    ...paymentSnapshot(payment),
    property_id: property.number,
    folio_id: folio.number,
    reservation_id: reservation.number,
  };
  tx.publish(payment.status === "failed" ? paymentFailed : moved, folio.tenantId, snapshot);
}
