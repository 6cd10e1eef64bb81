import { type OperationRule, type RowRule, staff, type TenantRow, tenantStaff } from "#kernel";

export const readInvoices: OperationRule = staff("manager", "invoices.read");
export const writeInvoices: OperationRule = staff("manager", "invoices.write");
export const invoiceKeepers: RowRule<TenantRow> = tenantStaff("manager", "invoices.read", "invoices.write");
