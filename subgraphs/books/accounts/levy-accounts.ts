import { randomUUID } from "node:crypto";
import { invalidField, sql, type Transaction } from "#kernel";
import type { LevyAccount } from "../port";
import { Accounts } from "./account.entity";
import { findStandard } from "./chart";
import { lockCharts } from "./manage-accounts";

export async function requireLevyAccount(
  tx: Transaction,
  tenantId: string,
  { code, name, isTax }: LevyAccount,
  field = "input.accountCode",
): Promise<void> {
  const [, stored, properties] = await Promise.all([
    lockCharts(tx, tenantId),
    tx.lockAll(Accounts, { tenantId, code }),
    tx.rows<{ id: string }>(
      sql`select distinct property_id as id from books.accounts where tenant_id = ${tenantId} and property_id is not null`,
    ),
  ]);
  const standard = [tx.hooks("ownAccounts"), tx.hooks("propertyAccounts")].flatMap(
    (accounts) => findStandard(accounts.flat(), code) ?? [],
  );
  const type = isTax ? "liability" : "revenue";
  const misfit = [...standard, ...stored].find((account) => account.type !== type);
  if (misfit)
    throw invalidField(
      field,
      `must be a ${type} account for a ${isTax ? "tax" : "charge"}, but ${misfit.name} is of type ${misfit.type}`,
    );
  const reserved = standard.find(({ takesLevies }) => !takesLevies);
  if (reserved) throw invalidField(field, `is the standard account ${reserved.name}, which takes no tax or charge`);
  const closed = stored.find(({ active }) => !active);
  if (closed) throw invalidField(field, `is the closed account ${closed.name}`);

  for (const account of stored) account.takesLevies = true;
  const account = { tenantId, code, name: standard[0]?.name ?? stored[0]?.name ?? name, type, active: true } as const;
  await tx.insertMany(
    Accounts,
    [null, ...properties.map(({ id }) => id)]
      .filter((propertyId) => !stored.some((own) => own.propertyId === propertyId))
      .map((propertyId) => ({ ...account, id: randomUUID(), propertyId, takesLevies: true })),
  );
}
