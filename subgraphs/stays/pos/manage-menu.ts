import type { z } from "zod";
import { defineInput, flag, integer, invalidField, line, optional, type Transaction } from "#kernel";
import { type SaveTarget, saveInProperty } from "../properties/find-properties";
import { decimalAmount, toMinor } from "../shared/amounts";
import { findOwned, keyOf } from "../shared/rows";
import { type MenuItem, MenuItems, type Outlet, Outlets, type OutletTable, OutletTables } from "./pos.entity";

const named = { name: line(200).describe("Its name."), active: optional(flag).describe("False retires it.") };
const outletId = keyOf("its outlet, which cannot be changed");

export const OutletInput = defineInput("PosOutletInput", "All of an outlet's settings.", named);
export type OutletInput = z.output<typeof OutletInput>;

export const TableInput = defineInput("PosTableInput", "All of a table's settings.", { outletId, ...named });
export type TableInput = z.output<typeof TableInput>;

const ModifierInput = defineInput("PosModifierInput", "A choice that goes with an item.", {
  name: line(100).describe("What orders ask for it by."),
  price: decimalAmount("What it adds."),
});

export const MenuItemInput = defineInput("PosMenuItemInput", "All of a menu item's settings.", {
  outletId,
  ...named,
  price: decimalAmount("Before service and tax."),
  modifiers: optional(ModifierInput.array().max(20, "must have at most 20 items")).describe("Its choices."),
  stock: optional(integer(0, 1_000_000)).describe("How many are left. Not counted if left out."),
  lowStockAt: optional(integer(0, 1_000_000)).describe(
    "Falling to this many raises `inventory.low_stock`; 0 if left out.",
  ),
});
export type MenuItemInput = z.output<typeof MenuItemInput>;

export function saveOutlet(tx: Transaction, target: SaveTarget, { name, active = true }: OutletInput): Promise<Outlet> {
  return saveInProperty(tx, Outlets, "Outlet", target, () => ({ name, active }));
}

function sameOutlet({ id }: Outlet, earlier: { outletId: string } | null): string {
  if (earlier && earlier.outletId !== id) throw invalidField("input.outletId", "cannot be changed");
  return id;
}

export async function saveTable(
  tx: Transaction,
  id: string | undefined,
  { name, active = true, ...input }: TableInput,
): Promise<OutletTable> {
  const outlet = await findOwned(tx, Outlets, input.outletId, "Outlet");
  return saveInProperty(tx, OutletTables, "Table", { id, propertyId: outlet.propertyId }, (_property, earlier) => ({
    outletId: sameOutlet(outlet, earlier),
    name,
    active,
  }));
}

export async function saveMenuItem(tx: Transaction, id: string | undefined, input: MenuItemInput): Promise<MenuItem> {
  const { name, active = true, stock = null, lowStockAt = 0, modifiers = [] } = input;
  const outlet = await findOwned(tx, Outlets, input.outletId, "Outlet");
  return saveInProperty(tx, MenuItems, "Menu item", { id, propertyId: outlet.propertyId }, ({ currency }, earlier) => ({
    outletId: sameOutlet(outlet, earlier),
    name,
    active,
    stock,
    lowStockAt,
    price: toMinor(input.price, currency, "input.price"),
    modifiers: modifiers.map((modifier, index) => ({
      name: modifier.name,
      currency,
      price: toMinor(modifier.price, currency, `input.modifiers.${index}.price`),
    })),
  }));
}
