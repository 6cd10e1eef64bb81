import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { type Context, defineInput, flag, invalidField, line, optional, refused, type Transaction } from "#kernel";
import { type SaveTarget, saveInProperty } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { findPlaced } from "../shared/rows";
import { type Account, AccountKind, Accounts, CHART } from "./account.entity";

export const AccountInput = defineInput("HotelAccountInput", "All of an account's settings.", {
  code: line(20).describe("Its code, such as 6-1010, unique in the property. It cannot be changed."),
  name: line(200).describe("Its name."),
  type: AccountKind.input.describe("Where it stands in the books. It cannot be changed."),
  active: optional(flag).describe("False closes it to new entries. The standard accounts stay open."),
});
export type AccountInput = z.output<typeof AccountInput>;

export async function openAccounts(tx: Transaction, property: Property): Promise<void> {
  await tx.insertMany(
    Accounts,
    Object.values(CHART).map((account) => ({ id: randomUUID(), ...placeOf(property), ...account, active: true })),
  );
}

export function saveAccount(
  tx: Transaction,
  target: SaveTarget,
  { active = true, ...input }: AccountInput,
): Promise<Account> {
  return saveInProperty(tx, Accounts, "Account", target, (_property, earlier) => {
    for (const field of ["code", "type"] as const)
      if (earlier && earlier[field] !== input[field]) throw invalidField(`input.${field}`, "cannot be changed");
    if (!active && Object.values(CHART).some(({ code }) => code === input.code))
      throw refused("STANDARD_ACCOUNT", "A standard account cannot be closed");
    return { ...input, active };
  });
}

/** The code of the open account that `input.accountId` names, which must be of the given type. */
export async function accountCodeOf(ctx: Context, propertyId: string, key: string, type: AccountKind): Promise<string> {
  const account = await findPlaced(ctx, Accounts, propertyId, key, "Account");
  if (account.type !== type || !account.active)
    throw invalidField("input.accountId", `must be an open ${type} account`);
  return account.code;
}
