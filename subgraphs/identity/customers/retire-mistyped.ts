import { applyChanges, type Contact, sql, type Transaction } from "#kernel";
import { customerSources, itemsOf } from "../itinerary/find-itinerary";
import { Customers, loadCustomer } from "./customer.entity";

export async function retireMistyped(tx: Transaction, id: string, mistyped: Contact): Promise<void> {
  const [row, customer] = await Promise.all([tx.lock(Customers, id), loadCustomer(tx, id)]);
  if (!row || !customer) return;
  const { name, mailbox, phone, dateOfBirth, tenantId } = customer;
  if (name !== mistyped.name || mailbox !== mistyped.email || phone !== mistyped.phone || dateOfBirth !== null) return;
  const bookings = itemsOf(tx, customerSources(tx), { tenantId, subjectId: sql`${id}::uuid`, own: false });
  if (await tx.row(sql`select 1 from ${bookings.from} limit 1`)) return;
  applyChanges(row, { email: null, active: false, updatedAt: tx.clock.now() });
}
