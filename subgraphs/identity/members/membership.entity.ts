import { column, defineTable, type Role, type RowOf } from "#kernel";

export const Memberships = defineTable("identity.memberships", {
  id: column.uuid().primary(),
  tenantId: column.uuid(),
  userId: column.uuid(),
  role: column.text().$type<Role>(),
  createdAt: column.datetime(),
});
export type Membership = RowOf<typeof Memberships>;
