import { column, defineTable, type Transaction } from "#kernel";

/** The providers' notifications that have been handled, so that a repeat does nothing. */
export const Notifications = defineTable("commerce.notifications", {
  tenantId: column.uuid().primary(),
  provider: column.text().primary(),
  eventId: column.text().primary(),
  receivedAt: column.datetime(),
});

/** Notes the event, and says whether it is new. */
export async function isFirstTelling(
  tx: Transaction,
  key: { tenantId: string; provider: string; eventId: string },
): Promise<boolean> {
  const [, earlier] = await Promise.all([
    tx.lockName(`commerce.notification:${key.tenantId} ${key.eventId}`),
    tx.findOne(Notifications, key),
  ]);
  if (!earlier) await tx.insert(Notifications, { ...key, receivedAt: tx.clock.now() });
  return !earlier;
}
