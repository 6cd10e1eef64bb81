import { column, defineTable } from "#kernel";

/** The last day whose figures are final. A tenant's row, which has no property, closes all of its books. */
export const Closings = defineTable("books.closings", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid().nullable(),
  through: column.date(),
});
