// Works out which bookings a resource can no longer give.
import { DateTime } from "luxon";
import { type Context, sql } from "#kernel";
import type { Span } from "../shared/days";
import { closureIn, occurrences } from "../slots/slot-rules";
import type { Conflict } from "./conflict.entity";
import { gives, type Resource, TimeOffs } from "./resource.entity";

export type FoundConflict = Conflict & { readonly orderId?: string | null };

interface Promised {
  readonly id: string;
  readonly serviceId: string;
  readonly startsAt: Date;
  readonly endsAt: Date;
  readonly orderId: string | null;
  readonly isHold: boolean;
}

/** They do not name the resource, which may be a person. */
const CAUSES = {
  retired: "is with a resource that has been retired",
  not_offered: "is for a service that its resource no longer gives",
  closed: "is outside its resource's hours",
  break: "runs into its resource's break",
  time_off: "falls in its resource's time off",
};

function spanOf({ startsAt, endsAt }: Pick<Promised, "startsAt" | "endsAt">): Span {
  return { start: startsAt.getTime(), end: endsAt.getTime() };
}

/** A booking is judged at the length that it was sold with, whatever its service's is now. */
function causeOf(resource: Resource, timeOff: readonly Span[], booking: Promised): keyof typeof CAUSES | null {
  if (!resource.active) return "retired";
  if (!gives(resource, booking.serviceId)) return "not_offered";
  const span = spanOf(booking);
  const { hours, breaks, timezone } = resource;
  return closureIn(
    { open: occurrences(hours, timezone, span), breaks: occurrences(breaks, timezone, span), timeOff },
    span,
  );
}

export async function conflictsOf(ctx: Context, resource: Resource): Promise<FoundConflict[]> {
  const { id: resourceId, tenantId, timezone } = resource;
  const now = ctx.clock.now();
  const [promised, timeOff] = await Promise.all([
    ctx.rows<Promised>(sql`
      select id, service_id as "serviceId", starts_at as "startsAt", ends_at as "endsAt", order_id as "orderId", false as "isHold"
      from appointments.bookings where resource_id = ${resourceId} and status in ('pending', 'confirmed') and ends_at > ${now}
      union all
      select id, service_id, starts_at, ends_at, order_id, true
      from appointments.claims where resource_id = ${resourceId} and expires_at > ${now}`),
    ctx.find(TimeOffs, { resourceId, endsAt: { $gt: now } }),
  ]);
  const away = timeOff.map(spanOf);
  return promised.flatMap((booking) => {
    const cause = causeOf(resource, away, booking);
    if (!cause) return [];
    const start = DateTime.fromJSDate(booking.startsAt, { zone: timezone }).toFormat("yyyy-MM-dd 'at' HH:mm");
    const summary = booking.isHold ? null : `The appointment on ${start} (${timezone}) ${CAUSES[cause]}`;
    return { tenantId, resourceId, bookingId: booking.id, orderId: booking.orderId, summary };
  });
}
