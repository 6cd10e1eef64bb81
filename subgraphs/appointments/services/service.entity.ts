import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

export const Services = defineTable("appointments.services", {
  id: column.uuid(),
  tenantId: column.uuid(),
  name: column.text(),
  description: column.text(),
  category: column.text().nullable(),
  imageUrl: column.text().nullable(),
  durationMinutes: column.integer(),
  intervalMinutes: column.integer().nullable(),
  bufferBeforeMinutes: column.integer(),
  bufferAfterMinutes: column.integer(),
  /** Null for a private service, where one booking takes the resource whatever the size of its party. */
  groupCapacity: column.integer().nullable(),
  price: column.bigint(),
  currency: column.text(),
  active: column.boolean(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Service = RowOf<typeof Services>;

export const loadService: Loader<Service | null> = loaderById(Services);

export const LARGEST_PARTY = 100;

export function placesPaidFor({ groupCapacity }: Service, attendees: number): number {
  return groupCapacity === null ? 1 : attendees;
}

export function priceFor(service: Service, attendees: number): number {
  return service.price * placesPaidFor(service, attendees);
}
