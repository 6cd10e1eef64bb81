import type { Levy } from "#kernel";
import { column, defineEnum, defineTable, type Loader, loaderById, type RowOf, States, type ValueOf } from "#kernel";
import { placedColumns, pricedColumns } from "../shared/rows";

export const Outlets = defineTable("stays.outlets", {
  ...placedColumns,
  name: column.text(),
  active: column.boolean(),
});
export type Outlet = RowOf<typeof Outlets>;

export const OutletTables = defineTable("stays.outlet_tables", {
  ...placedColumns,
  outletId: column.uuid(),
  name: column.text(),
  active: column.boolean(),
});
export type OutletTable = RowOf<typeof OutletTables>;

interface Modifier {
  readonly name: string;
  readonly price: number;
  readonly currency: string;
}

export const MenuItems = defineTable("stays.menu_items", {
  ...pricedColumns,
  outletId: column.uuid(),
  name: column.text(),
  price: column.bigint(),
  modifiers: column.json<Modifier[]>(),
  stock: column.integer().nullable(),
  lowStockAt: column.integer(),
  active: column.boolean(),
});
export type MenuItem = RowOf<typeof MenuItems>;

export const PosOrderStatus = defineEnum("PosOrderStatus", "How far a POS order has got.", {
  open: "It can still change.",
  settled: "Paid, or charged to a room.",
  void: "Called off. Its items are back in stock.",
});
export type PosOrderStatus = ValueOf<typeof PosOrderStatus>;

export const posOrderStates = new States<PosOrderStatus>("order", "POS_ORDER_INVALID_STATE", {
  open: ["settled", "void"],
  settled: [],
  void: [],
});

export const PosMethod = defineEnum("PosMethod", "How a POS order, or a part of one, is paid.", {
  cash: "Cash.",
  card: "A card.",
  qris: "A QRIS code.",
  transfer: "A bank transfer.",
  room: "Charged to a checked-in guest's folio.",
  split: "In the parts that `split` lists.",
});
export type PosMethod = ValueOf<typeof PosMethod>;

export interface OrderedItem {
  readonly menuId: string;
  readonly menuNumber: number;
  readonly name: string;
  readonly qty: number;
  readonly modifiers: readonly string[];
  readonly currency: string;
  readonly unitPrice: number;
  readonly total: number;
}

export interface PosPayment {
  readonly method: Exclude<PosMethod, "split">;
  readonly amount: number;
  readonly currency: string;
  readonly folioId: string | null;
}

export const PosOrders = defineTable("stays.pos_orders", {
  ...pricedColumns,
  outletId: column.uuid(),
  tableId: column.uuid().nullable(),
  status: column.text().$type<PosOrderStatus>(),
  items: column.json<OrderedItem[]>(),
  subtotal: column.bigint(),
  service: column.bigint(),
  tax: column.bigint(),
  /** Read it with `leviesOf`. */
  levies: column.json<readonly Levy[]>().nullable(),
  total: column.bigint(),
  payments: column.json<PosPayment[]>(),
  change: column.bigint(),
  notes: column.text().nullable(),
  createdAt: column.datetime(),
});
export type PosOrder = RowOf<typeof PosOrders>;

export const loadOutlet: Loader<Outlet | null> = loaderById(Outlets);
export const loadOutletTable: Loader<OutletTable | null> = loaderById(OutletTables);
