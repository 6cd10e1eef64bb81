import type { z } from "zod";
import { type Context, defineInput, flag, invalidField, line, optional, type Transaction } from "#kernel";
import { chosenProperty, type SaveTarget } from "../properties/find-properties";
import { placeOf } from "../properties/property.entity";
import { findOwned, findPlaced, rowById } from "../shared/rows";
import { type Account, AccountKind, Accounts } from "./account.entity";

export const AccountInput = defineInput("HotelAccountInput", "All of an account's settings.", {
  code: line(20).describe("Its code, such as 6-1010, unique in the property. It cannot be changed."),
  name: line(200).describe("Its name."),
  type: AccountKind.input.describe("Where it stands in the books. It cannot be changed."),
  active: optional(flag).describe("False closes it to new entries. The standard accounts stay open."),
});
export type AccountInput = z.output<typeof AccountInput>;

export async function saveAccount(tx: Transaction, target: SaveTarget, input: AccountInput): Promise<Account> {
  const earlier = target.id === undefined ? null : await findOwned(tx, Accounts, target.id, "Account");
  const { tenantId, propertyId } = earlier ?? placeOf(await chosenProperty(tx, target.propertyId));
  return rowById(tx, Accounts, await tx.ports.books.saveAccount(tx, { tenantId, propertyId }, input, earlier?.id));
}

/** The code of the open account that `input.accountId` names, which must be of the given type. */
export async function accountCodeOf(ctx: Context, propertyId: string, key: string, type: AccountKind): Promise<string> {
  const account = await findPlaced(ctx, Accounts, propertyId, key, "Account");
  if (account.type !== type || !account.active)
    throw invalidField("input.accountId", `must be an open ${type} account`);
  return account.code;
}
