import type { Context, RowRule, Sql, TenantRow, TimedBooking } from "#kernel";

/** A domain's bookings as SQL, so that one statement can sort and page those of all domains. For reading only. */
export interface BookingSelection {
  readonly from: Sql;
  readonly where: Sql;
  readonly values: Readonly<Record<keyof TimedBooking, Sql>>;
}

export interface ItineraryScope {
  readonly tenantId: Sql;
  /** The tenant's zone, for bookings that have none of their own. */
  readonly timezone: Sql;
  /** The customer or resource whose bookings are wanted. */
  readonly subjectId: Sql;
  /** The reader is the customer, not staff. */
  readonly own: boolean;
}

export interface ItinerarySource {
  /** The staff who may list these bookings. A write scope, which opens only what it has changed, is not enough. */
  readonly readers: RowRule<TenantRow>;
  select(ctx: Context, scope: ItineraryScope): BookingSelection;
}

/** The appointments of one resource. */
export interface ResourceDiaries extends ItinerarySource {
  find(ctx: Context, resourceId: string): Promise<(TenantRow & { readonly name: string }) | null>;
}

declare module "#kernel" {
  interface Ports {
    readonly stayItinerary: ItinerarySource;
    readonly tourItinerary: ItinerarySource;
    readonly ticketItinerary: ItinerarySource;
    readonly appointmentItinerary: ItinerarySource;
    readonly resourceDiaries: ResourceDiaries;
  }
}
