import { sha256 } from "#kernel";
import type { Exchange } from "../contract";

/** The part of a route's declaration that lets a client keep its reply, and ask whether it has changed. */
export const revalidated = { statuses: [200, 304] } as const;

/** Tags the reply of a route that is `revalidated`. True if the client already has this content. */
export function isUnchanged(content: string, { route, request, reply }: Exchange): boolean {
  if (!route.statuses?.includes(304)) return false;
  const { authorization, "if-none-match": known = "" } = request.headers;
  // Weak, because `meta` differs from one reply to the next.
  const etag = `W/"${sha256(content).slice(0, 32)}"`;
  reply.headers({
    etag,
    "cache-control": `${authorization ? "private" : "public"}, no-cache`,
    vary: "Origin, Authorization, X-Tenant-Id",
  });
  return known.split(",").some((tag) => ["*", etag, etag.slice(2)].includes(tag.trim()));
}
