import type { FastifyRequest } from "fastify";

const PROBES = ["/healthz", "/readyz", "/metrics"];

/** The route's pattern and not the URL, which can hold an order's token or a hold's id. */
export function routeOf({ routeOptions }: FastifyRequest): string | null {
  return routeOptions.url ?? null;
}

/** Probes are answered under any load, and are neither traced nor logged by default. */
export function isProbe(request: FastifyRequest): boolean {
  return PROBES.includes(routeOf(request) ?? "");
}
