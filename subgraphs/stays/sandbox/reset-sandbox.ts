import { actingTenant, applyChanges, Failure, sql, type Transaction } from "#kernel";
import { firstProperty } from "../properties/find-properties";
import { Properties, type Property } from "../properties/property.entity";
import { lockById } from "../shared/rows";
import { openSampleHotel } from "./sample-hotel";

interface SoldRooms {
  readonly orderId: string;
  readonly bookingIds: string[];
}

function callOff(tx: Transaction, { orderId, bookingIds }: SoldRooms): Promise<boolean> {
  return tx.ports.orders.cancelBookings(tx, orderId, bookingIds, {
    ground: "called_off",
    note: "The sandbox was reset",
  });
}

/** No paid line of an order may outlive its reservation. */
async function deleteHotels(tx: Transaction, tenantId: string): Promise<void> {
  const sold = await tx.rows<SoldRooms>(sql`
    select order_id as "orderId", array_agg(order_line_id::text) as "bookingIds" from stays.reservations
    where tenant_id = ${tenantId} and order_id is not null group by order_id order by order_id`);
  const unrefunded: SoldRooms[] = [];
  for (const rooms of sold)
    if ((await tx.tentatively((own) => callOff(own, rooms))) instanceof Failure) unrefunded.push(rooms);
  const [hotels, atDesk] = await Promise.all([
    tx.find(Properties, { tenantId }),
    tx.rows<{ id: string }>(
      sql`select id from stays.reservations where tenant_id = ${tenantId} and order_id is null order by id`,
    ),
  ]);
  await tx.ports.ownedPricing.forget(
    tx,
    hotels.map(({ id }) => id),
    atDesk.map(({ id }) => id),
  );
  await tx.rows(sql`select set_config('stays.resetting', ${tenantId}, true)`);
  const deleted = await tx.rows<{ id: string }>(
    sql`delete from stays.properties where tenant_id = ${tenantId} returning id`,
  );
  await tx.ports.books.discardProperties(tx, tenantId);
  await tx.ports.invoices.discardBranches(
    tx,
    tenantId,
    deleted.map(({ id }) => id),
  );
  // With their reservations gone, these are cancelled for nothing, which no rule refuses.
  for (const rooms of unrefunded) await callOff(tx, rooms);
}

export async function resetSandbox(tx: Transaction): Promise<Property> {
  const tenantId = actingTenant(tx.actor);
  if (!(await tx.ports.tenants.find(tx, tenantId))?.sandbox)
    throw new Failure("forbidden", "NOT_A_SANDBOX", "Only a sandbox tenant can be reset");
  await tx.lockName(`hotel-reset:${tenantId}`);
  const earlier = await firstProperty(tx);
  await deleteHotels(tx, tenantId);
  // A stored result would name rows that are gone. Keys of payments, and of requests under way, stay.
  await tx.rows(sql`
    delete from kernel.idempotency_keys where tenant_id = ${tenantId} and attempt_id is null and result is not null`);
  // Keeping the number keeps an integrator's X-Property-Id good.
  const { id } = await openSampleHotel(tx);
  return applyChanges(await lockById(tx, Properties, id), { number: earlier?.number });
}
