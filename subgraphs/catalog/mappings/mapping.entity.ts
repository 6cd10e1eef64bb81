import {
  type Context,
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  type Sql,
  sql,
  type ValueOf,
} from "#kernel";
import type { Booking, Channel } from "../bookings/booking.entity";
import type { Package } from "../tours/packages";

export const MappingStatus = defineEnum("TourMappingStatus", "Whether a mapping is in use.", {
  mapped: "Bookings with its reference get its package.",
  unmapped: "The reference is known, and leads nowhere yet.",
  review_required: "Proposed or in doubt, and not used.",
});
export type MappingStatus = ValueOf<typeof MappingStatus>;

export const Mappings = defineTable("catalog.channel_mappings", {
  id: column.uuid(),
  tenantId: column.uuid(),
  entityType: column.text(),
  channel: column.text().$type<Channel>(),
  externalRefKind: column.text(),
  externalRef: column.text(),
  entityKey: column.text().nullable(),
  /** The package that the key names, if it names one. */
  itemId: column.uuid().nullable(),
  variantId: column.uuid().nullable(),
  status: column.text().$type<MappingStatus>(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Mapping = RowOf<typeof Mappings>;

export const loadMapping: Loader<Mapping | null> = loaderById(Mappings);

/** The kind that names one booking. Channels have many words for a product's code, so any other kind means that. */
const BOOKING_REF = "BOOKING_REF";

export function referenceToMap({
  externalProductRef,
  reference,
}: Booking): Pick<Mapping, "externalRefKind" | "externalRef"> {
  return externalProductRef
    ? { externalRefKind: "PRODUCT_REF", externalRef: externalProductRef }
    : { externalRefKind: BOOKING_REF, externalRef: reference };
}

/** The condition on bookings that a mapping applies to. */
export function bookingsUnder({ tenantId, channel, externalRefKind, externalRef }: Mapping): Sql {
  const reference = externalRefKind === BOOKING_REF ? sql`reference` : sql`external_product_ref`;
  return sql`tenant_id = ${tenantId} and source = ${channel} and ${reference} = ${externalRef}`;
}

/** The most specific mapping wins: the booking's own before its product's, and a variant before a whole tour. */
export function mappedPackage(
  ctx: Context,
  { tenantId, source, reference, externalProductRef }: Booking,
): Promise<Package | null> {
  return ctx.row(sql`
    select item_id as "itemId", variant_id as "variantId" from catalog.channel_mappings
    where tenant_id = ${tenantId} and channel = ${source} and status = 'mapped' and item_id is not null
      and ((external_ref = ${reference} and external_ref_kind = ${BOOKING_REF})
        or (external_ref = ${externalProductRef} and external_ref_kind <> ${BOOKING_REF}))
    order by external_ref_kind <> ${BOOKING_REF}, variant_id is null, updated_at desc, id limit 1`);
}
