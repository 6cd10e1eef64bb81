import { sql, type Transaction } from "#kernel";

export async function discardBranches(tx: Transaction, tenantId: string, branchIds: readonly string[]): Promise<void> {
  const ids = sql`any(${branchIds}::uuid[])`;
  tx.write(sql`select set_config('invoices.discarding', ${tenantId}, true)`);
  tx.write(sql`delete from invoices.invoices where tenant_id = ${tenantId} and issuer_id = ${ids}`);
  tx.write(sql`delete from invoices.billing_details where tenant_id = ${tenantId} and issuer_id = ${ids}`);
  tx.write(sql`delete from invoices.sellers where tenant_id = ${tenantId} and id = ${ids}`);
  await tx.rows(sql`select set_config('invoices.discarding', '', true)`);
}
