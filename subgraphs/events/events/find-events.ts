import type { z } from "zod";
import {
  actingTenant,
  andContains,
  andEquals,
  type Context,
  defineInput,
  id,
  ifVisible,
  isUuid,
  notFound,
  optional,
  type Page,
  type PageRequest,
  prose,
  readPage,
  type Sql,
  sql,
} from "#kernel";
import { eventVisibility } from "../access";
import { type Event, EventStatus, eventsFor, loadEvent } from "./event.entity";

const search = optional(prose(200)).describe("Part of the name, in any case and without accents.");

export const EventFilter = defineInput("EventFilter", "Narrows the public list of events.", {
  tenantId: optional(id.refine(isUuid, "must be a UUID")).describe("Only this tenant's, whichever the request names."),
  search,
});
export type EventFilter = z.output<typeof EventFilter>;

export const ManagedEventFilter = defineInput("ManagedEventFilter", "Narrows a tenant's own list of events.", {
  status: optional(EventStatus.input).describe("Only those with this status."),
  search,
});
export type ManagedEventFilter = z.output<typeof ManagedEventFilter>;

export async function visibleEvent(ctx: Context, id: string | null | undefined): Promise<Event | null> {
  return ifVisible(ctx.actor, eventVisibility, await loadEvent(ctx, id ?? ""));
}

function newestFirst(ctx: Context, where: Sql, page: PageRequest): Promise<Page<Event>> {
  return readPage(
    ctx,
    {
      source: eventsFor(ctx),
      where: sql`kind = 'seated' and ${where}`,
      sort: { createdAt: "timestamptz", id: "uuid" },
      descending: true,
    },
    page,
  );
}

export async function listPublishedEvents(
  ctx: Context,
  page: PageRequest,
  { tenantId, search }: EventFilter = {},
): Promise<Page<Event>> {
  const named = tenantId === undefined ? await ctx.ports.tenants.namedId(ctx) : null;
  if (named !== null && !isUuid(named)) throw notFound("Tenant");
  const where = sql`status = 'published' ${andEquals(sql`tenant_id`, named ?? tenantId)} ${andContains(sql`name`, search)}`;
  const events = await newestFirst(ctx, where, page);
  // A tenant with events exists, so only an empty page needs the look-up that refuses an unknown one.
  if (named && events.nodes.length === 0 && !(await ctx.ports.tenants.find(ctx, named))) throw notFound("Tenant");
  return events;
}

/** Seated events are public across tenants, unless the request names one. */
export async function ifOfNamedTenant<Row extends { tenantId: string }>(
  ctx: Context,
  row: Row | null,
): Promise<Row | null> {
  const named = row && (await ctx.ports.tenants.namedId(ctx));
  return named && named !== row.tenantId ? null : row;
}

export function listManagedEvents(
  ctx: Context,
  page: PageRequest,
  filter: ManagedEventFilter = {},
): Promise<Page<Event>> {
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andEquals(sql`status`, filter.status)} ${andContains(sql`name`, filter.search)}`;
  return newestFirst(ctx, where, page);
}
