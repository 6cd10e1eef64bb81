import type { Migration } from "#kernel";

export const tourReferences: Migration = {
  name: "1080-tour-references",
  sql: `
    create index tour_bookings_reference on catalog.bookings (tenant_id, kernel.fold(reference));

    -- Null now clears a detail. An earlier event that named no product left the booking's alone, and still must.
    update catalog.ingest_events set details = details - 'namedPackageKey' - 'externalProductRef'
    where details ->> 'namedPackageKey' is null and details ->> 'externalProductRef' is null;
  `,
};
