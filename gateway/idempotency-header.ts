import type { IncomingHttpHeaders } from "node:http";

/** It serves each mutation of the request that has no key of its own. */
export function idempotencyKeyIn(headers: IncomingHttpHeaders): string | undefined {
  return String(headers["idempotency-key"] ?? "") || undefined;
}
