import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  clearable,
  defineInput,
  firstFreeSlug,
  line,
  optional,
  prose,
  slugFrom,
  slugInput,
  sql,
  type Transaction,
  timeZone,
} from "#kernel";
import { requireNothingTaken } from "../sessions/taken-seats";
import { type Event, EventStatus, Events, loadEvent, ownSeatedEvent } from "./event.entity";

const name = line(200);
const description = prose(10_000);

export const CreateEventInput = defineInput("CreateEventInput", "A new event.", {
  name: name.describe("Its name."),
  slug: optional(slugInput).describe("Its name in URLs, unique in the tenant. Made from the name if left out."),
  description: optional(description).describe("Plain text about it."),
  timezone: optional(timeZone).describe("The IANA zone of its venue. The commercial policy's if left out."),
  status: optional(EventStatus.input).describe("DRAFT if left out."),
});
export type CreateEventInput = z.output<typeof CreateEventInput>;

export const UpdateEventInput = defineInput("UpdateEventInput", "Changes to an event. What is left out stays.", {
  name: optional(name).describe("Its name."),
  slug: optional(slugInput).describe("Its name in URLs, unique in the tenant."),
  description: clearable(description).describe("Plain text about it. Null clears it."),
  timezone: optional(timeZone).describe("The IANA zone of its venue."),
  status: optional(EventStatus.input).describe("Whether the public can see it."),
});
export type UpdateEventInput = z.output<typeof UpdateEventInput>;

async function freeSlug(tx: Transaction, tenantId: string, eventName: string): Promise<string> {
  const base = slugFrom(eventName, "event");
  await tx.lockName(`events.slugs:${tenantId}`);
  const taken = await tx.rows<{ slug: string }>(sql`
    select slug from events.events where tenant_id = ${tenantId} and starts_with(slug, ${base})`);
  return firstFreeSlug(
    base,
    taken.map(({ slug }) => slug),
  );
}

export async function createEvent(tx: Transaction, input: CreateEventInput): Promise<Event | null> {
  const tenantId = actingTenant(tx.actor);
  const now = tx.clock.now();
  const event = await tx.insert(Events, {
    id: randomUUID(),
    tenantId,
    kind: "seated",
    privacy: "public",
    hostId: null,
    name: input.name,
    slug: input.slug ?? (await freeSlug(tx, tenantId, input.name)),
    description: input.description ?? null,
    timezone: input.timezone ?? (await tx.ports.salesTerms.defaults(tx, tenantId)).timezone,
    status: input.status ?? "draft",
    createdAt: now,
    updatedAt: now,
  });
  return loadEvent(tx, event.id);
}

export async function updateEvent(tx: Transaction, id: string, changes: UpdateEventInput): Promise<Event | null> {
  const event = ownSeatedEvent(tx, await tx.lock(Events, id));
  applyChanges(event, { ...changes, updatedAt: tx.clock.now() });
  return loadEvent(tx, id);
}

export async function deleteEvent(tx: Transaction, id: string): Promise<string> {
  const event = ownSeatedEvent(tx, await tx.lock(Events, id));
  await requireNothingTaken(tx, sql`event_id = ${id}`, "event");
  await tx.remove(event);
  return id;
}
