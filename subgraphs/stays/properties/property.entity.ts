import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";
import { ownedColumns } from "../shared/rows";

export const Properties = defineTable("stays.properties", {
  ...ownedColumns,
  name: column.text(),
  address: column.text().nullable(),
  phone: column.text().nullable(),
  email: column.text().nullable(),
  timezone: column.text(),
  /** Never changes, so the property's rows carry a copy. */
  currency: column.text(),
  nightAuditHour: column.integer(),
  active: column.boolean(),
  openedOn: column.date(),
});
export type Property = RowOf<typeof Properties>;

export const loadProperty: Loader<Property | null> = loaderById(Properties);

export interface Place {
  readonly tenantId: string;
  readonly propertyId: string;
  readonly currency: string;
}

/** The columns that tie a new row to its property. */
export function placeOf({ id, tenantId, currency }: Property): Place {
  return { tenantId, propertyId: id, currency };
}
