import { type OperationRule, type RowRule, staff, staffWithAny, type TenantRow, tenantStaff } from "#kernel";

export const readBooks: OperationRule = staff("manager", "accounting.read");
export const writeBooks: OperationRule = staff("manager", "accounting.write");
export const readReports: OperationRule = staffWithAny("manager", "reports.read", "accounting.read");
/** A lock cannot be undone. */
export const lockBooks: OperationRule = staff("admin", "accounting.write");
export const bookkeepers: RowRule<TenantRow> = tenantStaff("manager", "accounting.read", "accounting.write");
