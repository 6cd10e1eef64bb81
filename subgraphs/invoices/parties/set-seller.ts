import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  type Context,
  defineInput,
  line,
  notFound,
  optional,
  partyFields,
  prose,
  type Transaction,
} from "#kernel";
import { Sellers, type StoredSeller } from "./party.entity";

export const SellerInput = defineInput("SellerInput", "Who sells, as the law knows them.", {
  ...partyFields,
  phone: optional(line(50)).describe("Their phone number."),
  footer: optional(prose(1000)).describe(
    "Text for the end of each document, such as a bank account or a legal notice.",
  ),
});
export type SellerInput = z.output<typeof SellerInput>;

async function issuerNamed(ctx: Context, branchId: string | undefined): Promise<string> {
  const tenantId = actingTenant(ctx.actor);
  if (branchId === undefined) return tenantId;
  for (const isBranch of ctx.hooks("isBranch")) if (await isBranch(ctx, tenantId, branchId)) return branchId;
  throw notFound("Property");
}

export async function findSeller(ctx: Context, branchId: string | undefined): Promise<StoredSeller | null> {
  return ctx.findOne(Sellers, { id: await issuerNamed(ctx, branchId) });
}

export async function setSeller(
  tx: Transaction,
  branchId: string | undefined,
  input: SellerInput | undefined,
): Promise<StoredSeller | null> {
  const id = await issuerNamed(tx, branchId);
  if (input) {
    const { name, taxNumber = null, address = null, email = null, phone = null, footer = null } = input;
    const details = { name, taxNumber, address, email, phone, footer };
    const values = { id, tenantId: actingTenant(tx.actor), ...details };
    return applyChanges(await tx.lockOrInsert(Sellers, { id }, values), details);
  }
  const stored = await tx.lock(Sellers, id);
  if (stored) await tx.remove(stored);
  return null;
}
