import { type Context, groupBy, sql } from "#kernel";
import type { Resource } from "../resources/resource.entity";
import type { Span } from "../shared/days";
import { type Diary, occurrences, sittingOf, type Taken } from "./slot-rules";

interface Entry {
  readonly resourceId: string;
  readonly from: Date;
  readonly until: Date;
  /** Null for time off. */
  readonly serviceId: string | null;
  /** Without the buffers. */
  readonly startsAt: Date;
  readonly endsAt: Date;
  readonly attendees: number;
}

/** Reads all the resources' time within a span in one statement. Holds that have lapsed by `now` are left out. */
export async function readDiaries(
  ctx: Context,
  resources: readonly Resource[],
  within: Span,
  now: Date,
  withoutClaim: string | null = null,
): Promise<(resource: Resource) => Diary> {
  const [from, until] = [new Date(within.start), new Date(within.end)];
  const entries = await ctx.rows<Entry>(sql`
    select resource.id as "resourceId", entry.* from unnest(${resources.map(({ id }) => id)}::uuid[]) as resource (id), lateral (
      select blocks_from as "from", blocks_until as until, service_id as "serviceId", starts_at as "startsAt",
        ends_at as "endsAt", attendees from appointments.claims
      where resource_id = resource.id and tstzrange(blocks_from, blocks_until) && tstzrange(${from}, ${until})
        and (expires_at is null or expires_at > ${now}) and id is distinct from ${withoutClaim}
      union all
      select starts_at, ends_at, null, starts_at, ends_at, 0 from appointments.time_off
      where resource_id = resource.id and ends_at > ${from} and starts_at < ${until}) as entry`);
  const byResource = groupBy(entries, ({ resourceId }) => resourceId);
  const asTaken = ({ from, until, serviceId, startsAt, endsAt, attendees }: Entry): Taken => ({
    start: from.getTime(),
    end: until.getTime(),
    // Not the stored one, so that a booking from when its service was private counts as one of the group.
    sitting: sittingOf(serviceId ?? "", { start: startsAt.getTime(), end: endsAt.getTime() }),
    attendees,
  });
  return ({ id, hours, breaks, timezone }) => {
    const own = byResource.get(id) ?? [];
    return {
      open: occurrences(hours, timezone, within),
      breaks: occurrences(breaks, timezone, within),
      timeOff: own.filter(({ serviceId }) => serviceId === null).map(asTaken),
      taken: own.filter(({ serviceId }) => serviceId !== null).map(asTaken),
    };
  };
}
