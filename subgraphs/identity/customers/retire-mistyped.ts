import { applyChanges, type Contact, type Transaction } from "#kernel";
import { Customers, loadCustomer } from "./customer.entity";

export async function retireMistyped(
  tx: Transaction,
  id: string,
  mistyped: Contact,
  correctedTo?: string | null,
): Promise<void> {
  const [row, customer] = await Promise.all([tx.lock(Customers, id), loadCustomer(tx, id)]);
  if (!row || !customer) return;
  const { name, mailbox, phone, dateOfBirth } = customer;
  if (name !== mistyped.name || mailbox !== mistyped.email || phone !== mistyped.phone || dateOfBirth !== null) return;
  for (const isInUse of tx.hooks("customerIsInUse")) if (await isInUse(tx, customer)) return;
  // Under another name, the booking may have gone to another person, who must not be handed this record.
  if ((await loadCustomer(tx, correctedTo ?? ""))?.name === name)
    applyChanges(row, { correctedTo, mistypedEmail: mailbox });
  applyChanges(row, { email: null, active: false, updatedAt: tx.clock.now() });
}
