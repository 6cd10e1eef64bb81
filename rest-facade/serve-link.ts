import type { FastifyRequest } from "fastify";
import { Failure, type Services } from "#kernel";
import { admit, requestFacts } from "#kernel/http";
import type { Graph } from "#kernel/internal";
import { textOf } from "./operation";
import type { Route, RouteRequest } from "./route";
import { countRouteUse } from "./route-usage";

/**
 * For a link that is its own credential: counts the request, and gives a way to run operations with no token.
 * Logs hold the route's pattern and never the link.
 */
export async function admitBearer(
  services: Services,
  graph: Graph,
  request: FastifyRequest,
  endpoint: Pick<Route, "method" | "path">,
): Promise<RouteRequest["run"]> {
  const ctx = await admit(services, requestFacts(request), { token: null, tenantId: null });
  countRouteUse(ctx, endpoint);
  return async (operation, variables) => {
    const { data, errors } = await graph.execute(ctx.as(ctx.actor), {
      query: textOf(operation),
      variables: Object(variables),
    });
    if (errors?.[0]) throw Failure.fromGraphQLError(errors[0]);
    return data as never;
  };
}
