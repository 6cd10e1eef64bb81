import type { z } from "zod";
import {
  type Actor,
  type Audience,
  defineTopic,
  forbidden,
  hasScope,
  isAtLeast,
  line,
  TOPIC_AUDIENCES,
  type Topic,
} from "#kernel";

/** What the simulator sends when no type is chosen. It tells nothing, so it needs no rights. */
export const TEST_EVENT = "webhook.test";

interface IntegrationFailure {
  readonly kind: "webhook_delivery";
  readonly webhook_id: number;
  readonly delivery_id: number;
  readonly event_id: string;
  readonly event_type: string;
  readonly error: string;
}

export const integrationFailed: Topic<IntegrationFailure> = defineTopic("error.integration_failure", {
  role: "admin",
  scope: "webhooks.manage",
});

export interface EventType extends Audience {
  readonly name: string;
}

export function eventTypes(): EventType[] {
  return [...TOPIC_AUDIENCES]
    .map(([name, audience]) => ({ name, ...audience }))
    .sort((first, second) => (first.name < second.name ? -1 : 1));
}

export const eventName: z.ZodString = line(100).toLowerCase();

export function knownEventName(...others: string[]): z.ZodString {
  return eventName.refine((name) => TOPIC_AUDIENCES.has(name) || others.includes(name), {
    error: () => `must be one of ${[...others, ...eventTypes().map(({ name }) => name)].join(", ")}`,
  });
}

/** A type that a later release dropped is left to those who may read everything. */
function audienceOf(name: string): Audience {
  return TOPIC_AUDIENCES.get(name) ?? { role: "admin", scope: name === TEST_EVENT ? "webhooks.manage" : "*" };
}

export function mayFollow(actor: Actor, name: string): boolean {
  const { role, scope } = audienceOf(name);
  return isAtLeast(actor.role, role) && hasScope(actor, scope);
}

export function requireAudience(actor: Actor, names: readonly string[]): void {
  const closed = names.find((name) => !mayFollow(actor, name));
  if (closed === undefined) return;
  const { role, scope } = audienceOf(closed);
  throw forbidden(`The event ${closed} needs the role ${role} or above, and a token with the scope ${scope}`);
}
