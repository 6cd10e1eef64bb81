import type { Role, Scope } from "../access/scopes";

/** An event as an activity feed shows it. */
export interface TopicStory {
  readonly summary: string;
  readonly subject?: { readonly type: string; readonly id: string };
}

/** Who, in the event's tenant, may learn of it. */
export interface Audience<Payload = never> {
  readonly role: Role;
  readonly scope: Scope;
  /** The topic's name in words, if left out. */
  tell?(payload: Payload): TopicStory;
}

/** A kind of fact that transactions publish. The payload must survive JSON, and holds no secret. */
export interface Topic<Payload> {
  readonly name: string;
  /** Set if integrators can follow it, which makes the payload part of the API. */
  readonly audience?: Audience;
  /** Set if its events are never pruned. */
  readonly lasting?: boolean;
  /** Never set: it only carries the type. */
  readonly payload?: Payload;
}

/** Its module lists it under `events`. */
export function defineTopic<Payload>(name: string, audience?: Audience<Payload>): Topic<Payload> {
  return { name, audience };
}

/** For a topic whose events are a record that readers page through from its start. */
export function defineLastingTopic<Payload>(name: string): Topic<Payload> {
  return { name, lasting: true };
}

/** A credential was revoked, or a user's rights changed: in the event's tenant, or in all if it has none. Open sockets that rely on them must close. */
export const accessWithdrawn: Topic<{ credentialId: string } | { userId: string }> = defineTopic("access.withdrawn");
