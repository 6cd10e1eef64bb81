import type { Role, Scope } from "../actor";

/** Who, in the event's tenant, may learn of it. */
export interface Audience {
  readonly role: Role;
  readonly scope: Scope;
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

export function defineTopic<Payload>(name: string, audience?: Audience): Topic<Payload> {
  if (audience) audiences.set(name, audience);
  return { name, audience };
}

/** A credential was revoked, or a user's rights changed. Open sockets that rely on them must close. */
export const accessWithdrawn: Topic<{ credentialId: string } | { userId: string }> = defineTopic("access.withdrawn");
