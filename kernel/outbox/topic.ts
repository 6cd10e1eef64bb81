/** A kind of fact that transactions publish. The payload must survive JSON. */
export interface Topic<Payload> {
  readonly name: string;
  /** Never set: it only carries the type. */
  readonly payload?: Payload;
}

export function defineTopic<Payload>(name: string): Topic<Payload> {
  return { name };
}

/** A credential was revoked, or a user's rights changed. Open sockets that rely on them must close. */
export const accessWithdrawn: Topic<{ credentialId: string } | { userId: string }> = defineTopic("access.withdrawn");
