import { type Context, column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

export const Webhooks = defineTable("integrations.webhooks", {
  id: column.uuid(),
  number: column.bigint().generated("always as identity"),
  tenantId: column.uuid(),
  url: column.text(),
  description: column.text().nullable(),
  events: column.array<string>(),
  sealedSecret: column.text(),
  active: column.boolean(),
  /** Where the outbox stood when it last became active. It gets only later events. */
  afterPosition: column.bigint(),
  /** Names the one job that may send to it, until `turnEndsAt`. */
  turnId: column.uuid().nullable(),
  /** With no `turnId`, when its last turn ended. */
  turnEndsAt: column.datetime().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Webhook = RowOf<typeof Webhooks>;

export const loadWebhook: Loader<Webhook | null> = loaderById(Webhooks);

/** By its id, or by the number that the hotel's REST routes know it by. */
export function findWebhook(ctx: Context, key: string): Promise<Webhook | null> {
  return /^\d{1,15}$/.test(key) ? ctx.findOne(Webhooks, { number: Number(key) }) : loadWebhook(ctx, key);
}
