import type { z } from "zod";
import {
  andContains,
  type Context,
  defineInput,
  empty,
  line,
  optional,
  PARENT_ID,
  type Page,
  type PageRequest,
  prose,
  readChildPage,
  readPage,
  type Source,
  type Sql,
  sql,
  withJoins,
} from "#kernel";
import { EventPhase, inPhase } from "../admission/admission.entity";
import { type Event, eventsFor, openToCaller } from "../events/event.entity";
import { coordinates, decimal } from "./event-input";

const EARTH_RADIUS_KM = 6371.0088;
const USUAL_RADIUS_KM = 10;

const NearInput = defineInput("NearbyInput", "A circle on the globe.", {
  ...coordinates,
  radiusKm: optional(decimal(0, 20_100)).describe("Its radius along the ground; 10 if left out."),
});

export const CommunityEventFilter = defineInput("CommunityEventFilter", "Narrows the list of community events.", {
  near: optional(NearInput).describe("Only those in this circle, nearest first."),
  phase: optional(EventPhase.input).describe("Only those in this phase. Upcoming and ongoing ones if left out."),
  category: optional(line(100)).describe("Only this category, in any case."),
  search: optional(prose(200)).describe("Part of the name, in any case and without accents."),
});
export type CommunityEventFilter = z.output<typeof CommunityEventFilter>;

type Listed = Event & { readonly startsAt: Date; readonly distanceKm: number | null };

function listedFor(ctx: Context, distanceKm: Sql = sql`null::float8`): { source: Source<Listed>; visible: Sql } {
  const source = withJoins<Event, Omit<Listed, keyof Event>>(
    eventsFor(ctx),
    sql`join events.general_admissions on general_admissions.id = events.id`,
    { startsAt: sql`starts_at`, distanceKm },
  );
  return { source, visible: openToCaller(ctx) };
}

/**
 * The index finds the points in a box around the circle, and the distance then trims its corners. Values go in
 * subqueries, so that each is worked out once and the plan, which is the same for every circle, is kept.
 */
function circleOf({ latitude, longitude, radiusKm = USUAL_RADIUS_KM }: z.output<typeof NearInput>): {
  distanceKm: Sql;
  within: Sql;
} {
  const venue = sql`events.globe_point(latitude, longitude)`;
  const centre = sql`(select events.globe_point(${latitude}, ${longitude}))`;
  const chord = 2 * Math.sin(Math.min(radiusKm / EARTH_RADIUS_KM, Math.PI) / 2);
  const distanceKm = sql`(${2 * EARTH_RADIUS_KM}::float8 * asin(least(1, cube_distance(${venue}, ${centre}) / 2)))`;
  return {
    distanceKm,
    within: sql`and ${venue} <@ (select cube_enlarge(${centre}, ${chord + 1e-9}, 3)) and ${distanceKm} <= ${radiusKm}`,
  };
}

/** No event that has yet to end began before this, so a list by start can pass over all that did. */
function andNotLongOver({ startedAt }: Context): Sql {
  return sql`and starts_at >= (
    select ${startedAt}::timestamptz - make_interval(secs => max(extract(epoch from ends_at - starts_at)))
    from events.general_admissions)`;
}

export function listCommunityEvents(
  ctx: Context,
  page: PageRequest,
  { near, phase, category, search }: CommunityEventFilter = {},
): Promise<Page<Listed>> {
  const circle = near && circleOf(near);
  const { source, visible } = listedFor(ctx, circle?.distanceKm);
  const bounds = circle?.within ?? (phase === undefined || phase === "ongoing" ? andNotLongOver(ctx) : empty);
  const now = circle ? sql`(select ${ctx.startedAt}::timestamptz)` : ctx.startedAt;
  const where = sql`events.privacy <> 'private' and ${visible} and ${inPhase(phase ?? "open", now)} ${bounds}
    ${category ? sql`and kernel.fold(category) = kernel.fold(${category})` : empty} ${andContains(sql`events.name`, search)}`;
  return readPage(
    ctx,
    { source, where, sort: circle ? { distanceKm: "float8", id: "uuid" } : { startsAt: "timestamptz", id: "uuid" } },
    page,
  );
}

export function listHostedEvents(
  ctx: Context,
  hostId: string,
  page: PageRequest,
  phase?: EventPhase,
): Promise<Page<Listed>> {
  const { source, visible } = listedFor(ctx);
  const where = sql`events.host_id = ${PARENT_ID} and ${visible} ${phase ? sql`and ${inPhase(phase, ctx.startedAt)}` : empty}`;
  return readChildPage(
    ctx,
    hostId,
    { source, where, sort: { startsAt: "timestamptz", id: "uuid" }, descending: true },
    page,
  );
}
