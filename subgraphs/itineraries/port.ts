import type { Context, OperationRule, RowRule, TenantRow, ViewName } from "#kernel";

/**
 * One kind of booking, for itineraries and calendar feeds. The kind `bicycle` adds the value `BICYCLE` to
 * `ItineraryItemKind`, and the type `ItineraryBicycle`.
 */
export interface ItinerarySource {
  /** Lower-case words joined by underscores. Calendar links store it, so it must never change. */
  readonly kind: string;
  /** Of the enum value and the type, as in "A hired bicycle." */
  readonly description: string;
  /**
   * One row for each booking, with the uuids `id`, `tenant_id` and `subject_id` (the customer), and the columns of
   * `TimedBooking` in snake case. It is always asked for one `subject_id`, which should have an index.
   */
  readonly view: ViewName;
  /** The same bookings, if staff are to see less of them than the customer does. */
  readonly staffView?: ViewName;
  /** The staff who may list these bookings. A write scope, which opens only what it has changed, is not enough. */
  readonly readers: RowRule<TenantRow>;
  /** The item's field that leads to the module's own entity, which has the booking's id. */
  readonly link?: { readonly field: string; readonly entity: string };
  /** The kind of stock that these bookings are sold as, if it is not `kind`. */
  readonly stock?: string;
}

/** The bookings of one resource, such as a stylist. Its view has the resource as `subject_id`. */
export interface ResourceDiaries extends Pick<ItinerarySource, "kind" | "view" | "readers"> {
  /** The resource's type in the graph. */
  readonly entity: string;
  /** Who may make a link to a diary. */
  readonly linkMakers: OperationRule;
  /** The same staff, who may also list and revoke links. */
  readonly linkKeepers: RowRule<TenantRow>;
  find(ctx: Context, resourceId: string): Promise<(TenantRow & { readonly name: string }) | null>;
}

declare module "#kernel" {
  interface Ports {
    readonly resourceDiaries: ResourceDiaries;
  }

  interface Hooks {
    readonly itinerary: readonly ItinerarySource[];
  }
}
