import {
  either,
  type OperationRule,
  type RowRule,
  rowRule,
  staff,
  type TenantRow,
  tenantStaff,
  theBuyer,
} from "#kernel";
import type { InvoiceView } from "./invoices/invoice.entity";

export const readInvoices: OperationRule = staff("manager", "invoices.read");
export const writeInvoices: OperationRule = staff("manager", "invoices.write");
export const invoiceKeepers: RowRule<TenantRow> = tenantStaff("manager", "invoices.read", "invoices.write");

const orderStaff = tenantStaff("admin", "orders.read", "refunds.write");

/** An order's documents are also for whoever may read the order. */
export const invoiceReaders: RowRule<InvoiceView> = either(
  either(
    theBuyer<InvoiceView>(
      ({ orderId }) => orderId,
      ({ orderEmail }) => orderEmail ?? null,
    ),
    invoiceKeepers,
  ),
  rowRule<InvoiceView>(
    `if it is an order's, ${orderStaff.label}`,
    (actor, row) => row.orderId !== null && orderStaff.allows(actor, row),
  ),
);
