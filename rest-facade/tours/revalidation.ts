import { sha256 } from "#kernel";
import type { RouteRequest } from "../route";

/** Weak, because `meta` differs from one reply to the next. */
function entityTagOf(data: unknown): string {
  return `W/"${sha256(JSON.stringify(data)).slice(0, 32)}"`;
}

function isUnchanged(data: unknown, { headers }: Pick<RouteRequest, "headers">): boolean {
  const own = entityTagOf(data);
  return (headers["if-none-match"] ?? "").split(",").some((tag) => ["*", own, own.slice(2)].includes(tag.trim()));
}

/** The part of a route's declaration that lets a client keep its reply, and ask whether it has changed. */
export const revalidated = {
  statuses: [200, 304],
  statusOf: (data: unknown, request: Pick<RouteRequest, "headers">): number => (isUnchanged(data, request) ? 304 : 200),
  headersOf: (data: unknown, { headers }: Pick<RouteRequest, "headers">): Record<string, string> => ({
    etag: entityTagOf(data),
    "cache-control": `${headers.authorization ? "private" : "public"}, no-cache`,
    vary: "Origin, Authorization, X-Tenant-Id",
  }),
} as const;
