/** Highest first. A role may do all that the roles after it may. */
export const ROLES = ["owner", "admin", "manager", "staff", "operator", "customer"] as const;
export type Role = (typeof ROLES)[number];

/** Each module adds a member of its own name, the union of its scopes' names, so that a misspelt scope does not compile. */
export interface Scopes {
  readonly every: "*";
}

export type Scope = Scopes[keyof Scopes];

export interface ScopeDefinition {
  readonly description: string;
  /**
   * The lowest role that can use it. A member signs in with every scope, so a token can give someone that role or a
   * higher one only if it has this scope itself. Null for a scope that opens nothing through a role.
   */
  readonly role: Role | null;
}

/** By name, such as `bicycles.read`. */
export type ScopeDefinitions = Readonly<Record<string, ScopeDefinition>>;

export const EVERY_SCOPE: ScopeDefinition = { description: "Everything that the role allows.", role: "admin" };
