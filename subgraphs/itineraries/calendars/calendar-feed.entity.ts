import { column, defineTable, type Role, type RowOf, type Scope } from "#kernel";

export const CalendarFeeds = defineTable("itineraries.calendar_feeds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  subject: column.text().$type<"customer" | "resource">(),
  subjectId: column.uuid(),
  /** What its maker could read, so that a link never shows more than they saw. */
  kinds: column.array<string>(),
  /** Set if customers made it themselves. It then works only while the record has their address. */
  ownerId: column.uuid().nullable(),
  /** This and the next five are the `DelegatedRights` of a link made by staff. Null in one whose maker is not known. */
  userId: column.uuid().nullable(),
  parentId: column.uuid().nullable(),
  role: column.text().$type<Role>().nullable(),
  followsMembership: column.boolean().nullable(),
  scopes: column.array<Scope>().nullable(),
  expiresAt: column.datetime().nullable(),
  label: column.text().nullable(),
  secretHash: column.text(),
  createdAt: column.datetime(),
  lastReadAt: column.datetime().nullable(),
  revokedAt: column.datetime().nullable(),
});
export type CalendarFeed = RowOf<typeof CalendarFeeds>;
