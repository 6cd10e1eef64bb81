import type { Sql } from "sql-template-tag";
import type { RowRule, TenantRow } from "../access/access";
import type { Context } from "../context/context";

export type ItineraryStatus = "tentative" | "confirmed" | "cancelled" | "no_show";

/** A booking as a calendar sees it, whatever its domain. */
export interface TimedBooking {
  /** The id of the domain's own entity. */
  readonly id: string;
  readonly title: string;
  readonly location: string | null;
  readonly startsAt: Date;
  readonly endsAt: Date;
  readonly timezone: string;
  /** It has dates and no times, so both instants are midnights in its zone. */
  readonly allDay: boolean;
  readonly status: ItineraryStatus;
}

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

export interface ItineraryPorts {
  readonly stayItinerary: ItinerarySource;
  readonly tourItinerary: ItinerarySource;
  readonly ticketItinerary: ItinerarySource;
  readonly appointmentItinerary: ItinerarySource;
  readonly resourceDiaries: ResourceDiaries;
}
