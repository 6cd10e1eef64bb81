import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  addUp,
  applyChanges,
  clearable,
  conflict,
  defineInput,
  defineTopic,
  integer,
  invalidField,
  line,
  listOf,
  notFound,
  optional,
  prose,
  refused,
  sql,
  sumOf,
  type Topic,
  type Transaction,
} from "#kernel";
import { levyColumns } from "../folios/levies";
import { propertyOf } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { requireBillable } from "../shared/amounts";
import { findOwned, isNamedBy, keyIs, keyOf, LOCKING, lockOwned, rowById, selectRows } from "../shared/rows";
import {
  type MenuItem,
  MenuItems,
  type OrderedItem,
  type Outlet,
  Outlets,
  OutletTables,
  type PosOrder,
  PosOrderStatus,
  PosOrders,
  posOrderStates,
} from "./pos.entity";

export const lowStock: Topic<object> = defineTopic("inventory.low_stock", { role: "operator", scope: "pos.read" });

const wantedItems = listOf(
  defineInput("PosWantedItemInput", "One line of a POS order.", {
    menuId: keyOf("the menu item"),
    qty: integer(1, 1000).describe("How many."),
    modifiers: optional(line(100).array().max(20, "must have at most 20 items")).describe(
      "The names of its chosen modifiers.",
    ),
  }),
  100,
);
type WantedItem = z.output<typeof wantedItems>[number];

const details = {
  tableId: clearable(keyOf("a table")).describe("The id or number of one of the outlet's tables."),
  notes: clearable(prose(2000)).describe("For the kitchen."),
};

export const PosOrderInput = defineInput("PosOrderInput", "A new POS order.", {
  outletId: keyOf("the outlet"),
  items: wantedItems.describe("What is ordered."),
  ...details,
});
export type PosOrderInput = z.output<typeof PosOrderInput>;

export const UpdatePosOrderInput = defineInput(
  "UpdatePosOrderInput",
  "Changes to an open POS order. What is left out stays.",
  {
    items: optional(wantedItems).describe("All of its items, priced as the menu is now."),
    status: optional(PosOrderStatus.input.refine((status) => status !== "settled", "must be open or void")).describe(
      "VOID calls it off.",
    ),
    ...details,
  },
);
export type UpdatePosOrderInput = z.output<typeof UpdatePosOrderInput>;

function priceItem(menu: readonly MenuItem[], { menuId, qty, modifiers = [] }: WantedItem, index: number): OrderedItem {
  const item = menu.find((row) => isNamedBy(row, menuId));
  if (!item) throw notFound("Menu item");
  if (!item.active) throw refused("NOT_ON_SALE", `${item.name} is no longer on the menu`);
  const chosen = modifiers.map((name, position) => {
    const modifier = item.modifiers.find((own) => own.name.toLowerCase() === name.toLowerCase());
    if (!modifier)
      throw invalidField(`input.items.${index}.modifiers.${position}`, `is not a modifier of ${item.name}`);
    return modifier;
  });
  const unitPrice = item.price + sumOf(chosen, ({ price }) => price);
  return {
    menuId: item.id,
    menuNumber: item.number,
    name: item.name,
    qty,
    modifiers: chosen.map(({ name }) => name),
    currency: item.currency,
    unitPrice,
    total: unitPrice * qty,
  };
}

/** Takes from stock, or returns to it, the difference between an order's old and new items. */
async function moveStock(
  tx: Transaction,
  property: Property,
  outlet: Outlet,
  before: readonly OrderedItem[],
  after: readonly OrderedItem[],
): Promise<void> {
  const ids = [...before, ...after].map(({ menuId }) => menuId);
  for (const item of await tx.lockAll(MenuItems, { id: { $in: ids }, stock: { $ne: null } }, LOCKING)) {
    const count = (items: readonly OrderedItem[]): number =>
      sumOf(items, ({ menuId, qty }) => (menuId === item.id ? qty : 0));
    const had = Number(item.stock);
    const stock = had + count(before) - count(after);
    if (stock < 0)
      throw conflict("OUT_OF_STOCK", `Only ${had} of ${item.name} are left`, { menuId: item.id, stock: had });
    item.stock = stock;
    if (stock <= item.lowStockAt && had > item.lowStockAt) {
      tx.publish(lowStock, item.tenantId, {
        id: item.number,
        property_id: property.number,
        outlet_id: outlet.number,
        name: item.name,
        stock,
        low_stock_at: item.lowStockAt,
      });
    }
  }
}

async function bill(
  tx: Transaction,
  property: Property,
  outlet: Outlet,
  wanted: readonly WantedItem[],
  before: readonly OrderedItem[],
): Promise<Pick<PosOrder, "items" | "subtotal" | "service" | "tax" | "levies" | "total">> {
  const menu = await tx.find(MenuItems, { outletId: outlet.id });
  const items = wanted.map((item, index) => priceItem(menu, item, index));
  requireBillable(
    items.map(({ total }) => total),
    "input.items",
  );
  await moveStock(tx, property, outlet, before, items);
  const countsAs = [outlet.id, property.id];
  const prices = items.map(({ menuId, unitPrice, qty }) => ({
    amount: unitPrice,
    quantity: qty,
    countsAs: [menuId, ...countsAs],
  }));
  const book = await tx.ports.pricing.bookOf(tx, property.tenantId);
  const { net, levies, gross } = addUp(
    book.price({ kind: "pos", currency: property.currency, countsAs, prices }).parts,
  );
  return { items, subtotal: net, ...levyColumns(levies), total: gross };
}

async function tableOf(
  tx: Transaction,
  outlet: Outlet,
  key: string | null | undefined,
): Promise<string | null | undefined> {
  if (key == null) return key;
  const [table] = await selectRows(
    tx,
    OutletTables,
    sql`outlet_id = ${outlet.id} and active and ${keyIs(OutletTables, key)}`,
  );
  if (!table) throw notFound("Table");
  return table.id;
}

export async function openPosOrder(tx: Transaction, input: PosOrderInput): Promise<PosOrder> {
  const outlet = await findOwned(tx, Outlets, input.outletId, "Outlet");
  if (!outlet.active) throw refused("NOT_ON_SALE", `${outlet.name} is closed`);
  const property = await propertyOf(tx, outlet);
  const tableId = (await tableOf(tx, outlet, input.tableId)) ?? null;
  return tx.insert(PosOrders, {
    id: randomUUID(),
    ...placeOf(property),
    ...(await bill(tx, property, outlet, input.items, [])),
    outletId: outlet.id,
    tableId,
    status: "open",
    payments: [],
    change: 0,
    notes: input.notes ?? null,
    createdAt: tx.clock.now(),
  });
}

export async function updatePosOrder(
  tx: Transaction,
  key: string,
  { items, status, tableId, notes }: UpdatePosOrderInput,
): Promise<PosOrder> {
  const order = await lockOwned(tx, PosOrders, key, "POS order");
  if (order.status !== "open")
    throw conflict("POS_ORDER_INVALID_STATE", `The order is ${order.status} and cannot be changed`);
  const [property, outlet] = [await propertyOf(tx, order), await rowById(tx, Outlets, order.outletId)];
  applyChanges(order, {
    ...(items && (await bill(tx, property, outlet, items, order.items))),
    tableId: await tableOf(tx, outlet, tableId),
    notes,
  });
  if (status !== "void") return order;
  posOrderStates.move(order, "void");
  await moveStock(tx, property, outlet, order.items, []);
  return order;
}
