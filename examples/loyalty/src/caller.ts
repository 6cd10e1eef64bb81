import { createRemoteJWKSet, jwtVerify } from "jose";

/** The claims of Foyer's token that this subgraph uses. Each is absent where it does not apply. */
export interface Caller {
  /** An address that the caller has proved to own. */
  readonly email?: string;
  /** The tenant that the caller acts for, in the role `role`. */
  readonly tenant_id?: string;
  readonly role?: string;
  readonly scope?: string;
}

const ROLES = ["customer", "operator", "staff", "manager", "admin", "owner"];

const foyerUrl = process.env.FOYER_URL ?? "http://127.0.0.1:4000";
// A token with an unknown key makes jose fetch the keys again, which is how a new secret is followed.
const keys = createRemoteJWKSet(new URL(`${foyerUrl}/.well-known/jwks.json`), {
  cooldownDuration: 1000,
  cacheMaxAge: 60_000,
});

/** Null without a token, as when Foyer asks for the schema. Throws if there is one and it is not Foyer's for us. */
export async function callerOf(authorization: string | undefined): Promise<Caller | null> {
  if (!authorization) return null;
  const { payload } = await jwtVerify<Caller>(authorization.replace(/^Bearer /, ""), keys, {
    issuer: "foyer",
    audience: "loyalty",
    algorithms: ["ES256"],
  });
  return payload;
}

/** The tenant in which the caller has at least this role, and one of these scopes. */
export function tenantWhere(caller: Caller, role: string, scopes: readonly string[]): string | undefined {
  const hasRole = ROLES.indexOf(caller.role ?? "") >= ROLES.indexOf(role);
  const hasScope = caller.scope?.split(" ").some((scope) => scope === "*" || scopes.includes(scope));
  return hasRole && hasScope ? caller.tenant_id : undefined;
}
