import { applyChanges, type Transaction } from "#kernel";
import type { Renaming } from "../port";
import { Customers, loadCustomer } from "./customer.entity";

export async function followUnnamed(
  tx: Transaction,
  id: string,
  { bookingIds, formerNames, name }: Renaming,
): Promise<void> {
  const [row, customer] = await Promise.all([tx.lock(Customers, id), loadCustomer(tx, id)]);
  // Only the tenant can have added a phone number or a date of birth, which makes the record its own.
  if (!row || !customer || !formerNames.includes(customer.name) || row.phone || row.dateOfBirth) return;
  for (const isInUse of tx.hooks("customerIsInUse")) if (await isInUse(tx, customer, bookingIds)) return;
  applyChanges(row, { firstName: name, lastName: null, provisional: true, updatedAt: tx.clock.now() });
}
