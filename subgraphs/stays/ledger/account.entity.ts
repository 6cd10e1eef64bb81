import { column, defineEnum, defineTable, type RowOf, type ValueOf } from "#kernel";
import { placedColumns } from "../shared/rows";

export const AccountKind = defineEnum("HotelAccountType", "Where an account stands in the books.", {
  asset: "What the hotel has or is owed.",
  liability: "What it owes.",
  equity: "What belongs to its owners.",
  revenue: "What it earns.",
  expense: "What it spends.",
});
export type AccountKind = ValueOf<typeof AccountKind>;

export const Accounts = defineTable("stays.accounts", {
  ...placedColumns,
  code: column.text(),
  name: column.text(),
  type: column.text().$type<AccountKind>(),
  active: column.boolean(),
});
export type Account = RowOf<typeof Accounts>;

/** The accounts that every property has, and that automatic entries post to. */
export const CHART = {
  cash: { code: "1-1010", name: "Cash", type: "asset" },
  bank: { code: "1-1020", name: "Bank", type: "asset" },
  guests: { code: "1-1100", name: "Guest receivable", type: "asset" },
  cityLedger: { code: "1-1110", name: "City ledger", type: "asset" },
  payables: { code: "2-1010", name: "Payables", type: "liability" },
  pb1: { code: "2-1100", name: "PB1 payable", type: "liability" },
  ppn: { code: "2-1110", name: "PPN payable", type: "liability" },
  deposits: { code: "2-1300", name: "Guest deposits", type: "liability" },
  capital: { code: "3-1010", name: "Capital", type: "equity" },
  retainedEarnings: { code: "3-1020", name: "Retained earnings", type: "equity" },
  rooms: { code: "4-1010", name: "Rooms", type: "revenue" },
  foodAndDrink: { code: "4-1020", name: "Food and drink", type: "revenue" },
  otherRevenue: { code: "4-1070", name: "Other revenue", type: "revenue" },
  discounts: { code: "4-1900", name: "Discounts", type: "revenue" },
  service: { code: "4-2000", name: "Service charge", type: "revenue" },
  costOfSales: { code: "5-1010", name: "Cost of sales", type: "expense" },
  commission: { code: "6-1050", name: "Commission", type: "expense" },
} as const;

/** Partial sums of each account's months. The table has no key: its rows are only ever summed. */
export const AccountMonths = defineTable("stays.account_months", {
  tenantId: column.uuid(),
  propertyId: column.uuid().primary(),
  accountCode: column.text().primary(),
  month: column.date().primary(),
  amount: column.numeric(),
});
