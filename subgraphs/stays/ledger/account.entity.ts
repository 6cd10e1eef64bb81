import { column, defineEnum, defineView, type RowOf, type ValueOf } from "#kernel";
import type { StandardAccount } from "../../books/port";
import { placedColumns } from "../shared/rows";

export const AccountKind = defineEnum("HotelAccountType", "Where an account stands in the books.", {
  asset: "What the hotel has or is owed.",
  liability: "What it owes.",
  equity: "What belongs to its owners.",
  revenue: "What it earns.",
  expense: "What it spends.",
});
export type AccountKind = ValueOf<typeof AccountKind>;

export const Accounts = defineView("books.property_accounts", {
  ...placedColumns,
  code: column.text(),
  name: column.text(),
  type: column.text().$type<AccountKind>(),
  active: column.boolean(),
});
export type Account = RowOf<typeof Accounts>;

const keptBy = "the folios; post to a folio instead";

/** The accounts that every property has, and that automatic entries post to. */
export const CHART = {
  cash: { code: "1-1010", name: "Cash", type: "asset" },
  bank: { code: "1-1020", name: "Bank", type: "asset" },
  guests: { code: "1-1100", name: "Guest receivable", type: "asset", keptBy },
  cityLedger: { code: "1-1110", name: "City ledger", type: "asset" },
  payables: { code: "2-1010", name: "Payables", type: "liability" },
  pb1: { code: "2-1100", name: "PB1 payable", type: "liability", takesLevies: true },
  ppn: { code: "2-1110", name: "PPN payable", type: "liability", takesLevies: true },
  deposits: { code: "2-1300", name: "Guest deposits", type: "liability", keptBy },
  capital: { code: "3-1010", name: "Capital", type: "equity" },
  retainedEarnings: { code: "3-1020", name: "Retained earnings", type: "equity" },
  rooms: { code: "4-1010", name: "Rooms", type: "revenue" },
  foodAndDrink: { code: "4-1020", name: "Food and drink", type: "revenue" },
  otherRevenue: { code: "4-1070", name: "Other revenue", type: "revenue" },
  discounts: { code: "4-1900", name: "Discounts", type: "revenue" },
  service: { code: "4-2000", name: "Service charge", type: "revenue", takesLevies: true },
  costOfSales: { code: "5-1010", name: "Cost of sales", type: "expense" },
  commission: { code: "6-1050", name: "Commission", type: "expense" },
} as const satisfies Record<string, StandardAccount>;
