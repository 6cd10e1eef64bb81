import { randomUUID } from "node:crypto";
import {
  applyChanges,
  type Context,
  Failure,
  forbidden,
  invalidField,
  isAtLeast,
  notFound,
  refused,
  slugFrom,
  sql,
  type Transaction,
} from "#kernel";
import type { TenantFacts } from "../../identity/port";
import {
  communityEventChanged,
  type GeneralAdmission,
  GeneralAdmissions,
  loadAdmission,
  loadTiersOfEvent,
  phaseAt,
  placesTaken,
  type Tier,
} from "../admission/admission.entity";
import { freeLapsedPlaces, passEventGate } from "../admission/places";
import { readStanding } from "../admission/standing";
import { type Event, Events, loadEvent } from "../events/event.entity";
import { visibleEvent } from "../events/find-events";
import { participantOf, requireParticipant } from "../participants";
import { hostingAllowed } from "../settings";
import type { ChangeEventInput, HostEventInput } from "./event-input";
import { setTiers } from "./set-tiers";

export async function communityEventOrNotFound(ctx: Context, id: string): Promise<Event> {
  const event = await visibleEvent(ctx, id);
  if (event?.kind !== "general_admission") throw notFound("Event");
  return event;
}

/** Only someone who can see the event learns that it is not theirs. */
export async function hostedEvent(ctx: Context, id: string): Promise<Event> {
  const event = await communityEventOrNotFound(ctx, id);
  if (event.hostId !== participantOf(ctx.actor)) throw forbidden("Only the event's host can do this");
  return event;
}

/** The tenant that the request names, if the host is its staff, else the community's. */
async function sellerFor(ctx: Context): Promise<TenantFacts> {
  const { namedTenantId, role } = ctx.actor;
  const tenantId =
    namedTenantId !== null && isAtLeast(role, "operator")
      ? namedTenantId
      : await ctx.ports.people.communityTenantId(ctx);
  const tenant = await ctx.ports.tenants.find(ctx, tenantId ?? "");
  if (!tenant) throw refused("NO_COMMUNITY_TENANT", "This server has no tenant to sell community events through");
  return tenant;
}

export function requireGoodTimes(
  ctx: Context,
  { startsAt, endsAt }: Pick<GeneralAdmission, "startsAt" | "endsAt">,
): void {
  if (startsAt <= ctx.clock.now()) throw invalidField("input.startsAt", "must be in the future");
  if (endsAt <= startsAt) throw invalidField("input.endsAt", "must be after the start");
}

function venueColumns({
  name,
  ...place
}: HostEventInput["venue"]): Pick<GeneralAdmission, "venueName" | "address" | "latitude" | "longitude"> {
  return { ...place, venueName: name };
}

export async function asWritten(tx: Transaction, id: string): Promise<Event | null> {
  const event = await loadEvent(tx, id);
  return event && { ...event, standingThen: await readStanding(tx, id) };
}

export async function hostEvent(tx: Transaction, input: HostEventInput): Promise<Event | null> {
  const { name, category, startsAt, endsAt, capacity } = input;
  if (!hostingAllowed.of(tx))
    throw new Failure("forbidden", "HOSTING_CLOSED", "This installation does not let people host events");
  requireGoodTimes(tx, input);
  const host = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const seller = await sellerFor(tx);
  const keys = { id: randomUUID(), tenantId: seller.id };
  const now = tx.clock.now();
  await tx.insert(Events, {
    ...keys,
    kind: "general_admission",
    name,
    // Random, so that hosts who share a tenant neither queue for slugs nor learn of each other's private events.
    slug: `${slugFrom(name, "event")}-${keys.id.slice(0, 7)}`,
    description: input.description ?? null,
    timezone: input.timezone ?? seller.timezone,
    status: "published",
    privacy: input.privacy ?? "public",
    hostId: host.id,
    createdAt: now,
    updatedAt: now,
  });
  await tx.insert(GeneralAdmissions, {
    ...keys,
    ...venueColumns(input.venue),
    category,
    startsAt,
    endsAt,
    capacity,
    coverPhotoUrl: input.coverPhotoUrl ?? null,
    photoUrls: input.photoUrls ?? [],
    tags: input.tags ?? [],
    rescheduledAt: null,
    cancelledAt: null,
  });
  await setTiers(tx, keys, input, []);
  tx.publish(communityEventChanged, seller.id, { eventId: keys.id, change: "published" });
  return asWritten(tx, keys.id);
}

/** Keeps buyers out until the transaction ends. */
export async function lockUpcoming(tx: Transaction, id: string): Promise<void> {
  await passEventGate(tx, id, "exclusive");
  const admission = await loadAdmission(tx, id);
  if (!admission) throw notFound("Event");
  const phase = phaseAt(admission, tx.clock.now());
  if (phase !== "upcoming")
    throw refused("EVENT_NOT_EDITABLE", `The event ${phase === "cancelled" ? "is cancelled" : "has already started"}`, {
      phase,
    });
}

/** As `lockUpcoming`, for an event with no place taken. Returns its tiers. */
async function lockEditable(tx: Transaction, id: string): Promise<readonly Tier[]> {
  await lockUpcoming(tx, id);
  const tiers = await loadTiersOfEvent(tx, id);
  if (placesTaken(tiers) > 0)
    throw refused("EVENT_NOT_EDITABLE", "The event has attendees, or an order that is being paid");
  await freeLapsedPlaces(tx, id);
  return tiers;
}

export async function changeEvent(tx: Transaction, id: string, input: ChangeEventInput): Promise<Event | null> {
  await hostedEvent(tx, id);
  const tiers = await lockEditable(tx, id);
  const event = await tx.lock(Events, id);
  const admission = await tx.lock(GeneralAdmissions, id);
  if (!event || !admission) throw notFound("Event");
  const { name, description, privacy, timezone, venue, isFree, price, ticketTypes, ...details } = input;
  applyChanges(event, { name, description, privacy, timezone, updatedAt: tx.clock.now() });
  applyChanges(admission, { ...details, ...(venue && venueColumns(venue)) });
  requireGoodTimes(tx, admission);
  await setTiers(tx, event, { isFree, price, ticketTypes }, tiers);
  tx.publish(communityEventChanged, event.tenantId, { eventId: id, change: "updated" });
  return asWritten(tx, id);
}

export async function removeEvent(tx: Transaction, { id, tenantId }: Pick<Event, "id" | "tenantId">): Promise<void> {
  // Its refunded tickets outlive it, as part of their orders.
  await tx.rows(sql`update events.tickets set host_id = null where event_id = ${id}`);
  const event = await tx.lock(Events, id);
  if (event) await tx.remove(event);
  tx.publish(communityEventChanged, tenantId, { eventId: id, change: "deleted" });
}

export async function deleteHostedEvent(tx: Transaction, id: string): Promise<string> {
  const event = await hostedEvent(tx, id);
  await lockEditable(tx, id);
  await removeEvent(tx, event);
  return id;
}
