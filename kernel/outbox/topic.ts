import type { Role, Scope } from "../access/actor";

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
  /** Never set: it only carries the type. */
  readonly payload?: Payload;
}

const audiences = new Map<string, Audience>();

/** Every topic that integrators can follow, by name. */
export const TOPIC_AUDIENCES: ReadonlyMap<string, Audience> = audiences;

export function defineTopic<Payload>(name: string, audience?: Audience<Payload>): Topic<Payload> {
  if (audience) audiences.set(name, audience);
  return { name, audience };
}

const lasting: string[] = [];

/** The topics that are never pruned. */
export const LASTING_TOPICS: readonly string[] = lasting;

/** For a topic whose events are a record that readers page through from its start. */
export function defineLastingTopic<Payload>(name: string): Topic<Payload> {
  lasting.push(name);
  return defineTopic(name);
}

/** A credential was revoked, or a user's rights changed: in the event's tenant, or in all if it has none. Open sockets that rely on them must close. */
export const accessWithdrawn: Topic<{ credentialId: string } | { userId: string }> = defineTopic("access.withdrawn");
