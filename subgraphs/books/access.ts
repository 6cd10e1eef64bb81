import { type OperationRule, type RowRule, staff, type TenantRow, tenantStaff } from "#kernel";

export const readBooks: OperationRule = staff("manager", "accounting.read");
export const writeBooks: OperationRule = staff("manager", "accounting.write");
/** A lock cannot be undone. */
export const lockBooks: OperationRule = staff("admin", "accounting.write");
export const bookkeepers: RowRule<TenantRow> = tenantStaff("manager", "accounting.read", "accounting.write");
