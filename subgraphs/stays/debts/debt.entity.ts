import { column, defineEnum, defineTable, type RowOf, States, type ValueOf } from "#kernel";
import { pricedColumns } from "../shared/rows";

export const DebtStatus = defineEnum("HotelDebtStatus", "How far an invoice or a bill has got.", {
  open: "Some of it is still owed.",
  paid: "Paid in full.",
  void: "What was left of it has been written off.",
});
export type DebtStatus = ValueOf<typeof DebtStatus>;

export const debtStates = new States<DebtStatus>("debt", "DEBT_INVALID_STATE", {
  open: ["paid", "void"],
  paid: [],
  void: [],
});

export const Debts = defineTable("stays.debts", {
  ...pricedColumns,
  side: column.text().$type<"receivable" | "payable">(),
  party: column.text(),
  description: column.text(),
  folioId: column.uuid().nullable(),
  /** Where what is left goes if it is voided. */
  accountCode: column.text(),
  amount: column.bigint(),
  paid: column.bigint(),
  status: column.text().$type<DebtStatus>(),
  date: column.date(),
  dueDate: column.date(),
});
export type Debt = RowOf<typeof Debts>;
