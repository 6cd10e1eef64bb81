import { type Actor, forbidden, isAtLeast, type Role } from "#kernel";
import type { Exchange } from "../contract";
import type { Route } from "../route";

const ADMIN_ROLES = new Map<string, Role>([
  ["ADMIN", "admin"],
  ["MANAGER", "manager"],
  ["STAFF", "staff"],
]);

/** All but the public catalogue, and the two routes that a channel calls with its service token. */
export function isAdminRoute({ path }: Route): boolean {
  return !/^\/v1\/(catalog\/items|ingest\/bookings\/events(\/\{eventId\})?$)/.test(path);
}

/** The caller, with the lower of the token's role and the one in `x-admin-role`. */
export function narrowToAdminRole(actor: Actor, { request, route }: Exchange): Actor {
  const given = String(request.headers["x-admin-role"] ?? "")
    .trim()
    .toUpperCase();
  if (route.signedBy || actor.credential === null || (!given && !isAdminRoute(route))) return actor;
  const role = ADMIN_ROLES.get(given);
  if (!role) throw forbidden("The header x-admin-role must be ADMIN, MANAGER or STAFF");
  return isAtLeast(actor.role, role) ? { ...actor, role } : actor;
}
