import { column, defineEnum, defineTable, type GraphEnum, type RowOf, type Sql, sql } from "#kernel";
import type { AccountType, BooksId } from "../port";

export const AccountKind: GraphEnum<AccountType> = defineEnum("LedgerAccountType", "Where an account stands.", {
  asset: "What the business has or is owed.",
  liability: "What it owes.",
  equity: "What belongs to its owners.",
  revenue: "What it earns.",
  expense: "What it spends.",
});

/** A property has a row for each account. A tenant's own books have one only for what is not standard. */
export const Accounts = defineTable("books.accounts", {
  id: column.uuid(),
  number: column.bigint().generated("by default as identity"),
  tenantId: column.uuid(),
  propertyId: column.uuid().nullable(),
  code: column.text(),
  name: column.text(),
  type: column.text().$type<AccountType>(),
  active: column.boolean(),
  /** A rule has named it. It then stays open, since refunds reverse levies long after their rule is retired. */
  takesLevies: column.boolean(),
});
export type StoredAccount = RowOf<typeof Accounts>;

/** For any of the ledger's tables. */
export function isInBooks({ tenantId, propertyId }: BooksId): Sql {
  return sql`tenant_id = ${tenantId} and property_id ${propertyId === null ? sql`is null` : sql`= ${propertyId}`}`;
}
