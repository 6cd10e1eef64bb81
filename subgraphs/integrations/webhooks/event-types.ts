import { z } from "zod";
import { type Audience, type Context, defineTopic, forbidden, hasScope, isAtLeast, line, type Topic } from "#kernel";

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

export function eventTypes({ services }: Context): EventType[] {
  return [...services.modules.audiences].map(([name, audience]) => ({ name, ...audience }));
}

export const eventName: z.ZodString = line(100).toLowerCase();

/** An input's own schema cannot check this, as the types depend on the installation's modules. */
export function knownEventName({ services }: Context, ...others: string[]): z.ZodType<string> {
  const names = [...others, ...services.modules.audiences.keys()];
  return z.enum(names, `must be one of ${names.join(", ")}`);
}

/** A type that a later release dropped is left to those who may read everything. */
function audienceOf({ services }: Context, name: string): Audience {
  return (
    services.modules.audiences.get(name) ?? { role: "admin", scope: name === TEST_EVENT ? "webhooks.manage" : "*" }
  );
}

export function mayFollow(ctx: Context, name: string): boolean {
  const { role, scope } = audienceOf(ctx, name);
  return isAtLeast(ctx.actor.role, role) && hasScope(ctx.actor, scope);
}

export function requireAudience(ctx: Context, names: readonly string[]): void {
  const closed = names.find((name) => !mayFollow(ctx, name));
  if (closed === undefined) return;
  const { role, scope } = audienceOf(ctx, closed);
  throw forbidden(`The event ${closed} needs the role ${role} or above, and a token with the scope ${scope}`);
}
