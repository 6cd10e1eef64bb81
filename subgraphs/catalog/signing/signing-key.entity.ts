import { column, defineTable, type Loader, loaderById, loaderByParent, type RowOf, sql } from "#kernel";
import type { Channel } from "../bookings/booking.entity";

export const SigningKeys = defineTable("catalog.signing_keys", {
  id: column.uuid(),
  tenantId: column.uuid(),
  name: column.text(),
  /** The one channel whose events it may sign, or null for all. */
  source: column.text().$type<Channel>().nullable(),
  sealedSecret: column.text(),
  createdAt: column.datetime(),
});
export type SigningKey = RowOf<typeof SigningKeys>;

export const loadSigningKey: Loader<SigningKey | null> = loaderById(SigningKeys);
export const loadSigningKeysOfTenant: Loader<readonly SigningKey[]> = loaderByParent(
  SigningKeys,
  "tenantId",
  sql`created_at, id`,
);
