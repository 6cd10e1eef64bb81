import { column, defineTable, type Role, type RowOf } from "#kernel";

/**
 * How far a person has made a membership their own, least first. Anyone can be `added` without being asked.
 * It is `used` once a request of theirs has acted for it as their only tenant. Both are still invitations.
 */
export const STANDINGS = ["added", "used", "accepted"] as const;
export type Standing = (typeof STANDINGS)[number];

export const Memberships = defineTable("identity.memberships", {
  id: column.uuid(),
  tenantId: column.uuid(),
  userId: column.uuid(),
  role: column.text().$type<Role>(),
  standing: column.text().$type<Standing>(),
  /** The address that the tenant typed. Until they accept, it learns of no other. */
  invitedEmail: column.text().nullable(),
  createdAt: column.datetime(),
});
export type Membership = RowOf<typeof Memberships>;
