import type { FastifyReply, FastifyRequest } from "fastify";
import { type Context, Failure, type Graph, type GraphResult, invalid, parseInput, type Services } from "#kernel";
import { admit, readJsonBody, requestFacts } from "#kernel/http";
import type { Dialect } from "./contract";
import { textOf } from "./operation";
import { type Route, type RouteRequest, statusesOf } from "./route";

const NO_BYTES = Buffer.alloc(0);

function readRequest(ctx: Context, dialect: Dialect, route: Route, request: FastifyRequest): RouteRequest {
  const givenQuery = Object.fromEntries(Object.entries(request.query as object).filter(([, value]) => value !== ""));
  const readBody = (): unknown =>
    readJsonBody(request.body, request.headers["content-type"], ctx.settings.bodyDepth) ?? {};
  return {
    params: request.params as RouteRequest["params"],
    query: route.query && parseInput(route.query, dialect.normalise(givenQuery)),
    body: route.body && !route.signedBy ? parseInput(route.body, dialect.normalise(readBody())) : undefined,
    headers: request.headers,
    rawBody: (request.body as Buffer | undefined) ?? NO_BYTES,
  };
}

/** A route has one answer, so the first error is it, with its fields named as the request named them. */
function dataOrThrow(dialect: Dialect, { data, errors }: GraphResult): unknown {
  if (!errors?.[0]) return data;
  const failure = Failure.fromGraphQLError(errors[0]);
  const { fields } = failure.facts;
  throw fields ? invalid(fields.map(({ path, message }) => ({ path: dialect.fieldPath(path), message }))) : failure;
}

/** Admits the caller, reads the request, runs the route's operation and presents the result. */
export function routeHandler(
  services: Services,
  graph: Graph,
  dialect: Dialect,
  route: Route,
): (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply> {
  const query = textOf(route.operation);
  let rule: ReturnType<Graph["ruleOf"]> | undefined;
  return async (request, reply) => {
    const ctx = await admit(services, requestFacts(request), dialect.credentials(request, route));
    // The graph checks this too. Asking first makes a 401 or 403 outrank a complaint about the body.
    rule ??= graph.ruleOf(query);
    const refusal = rule.refusal(ctx.actor);
    if (refusal) throw refusal;

    const input = readRequest(ctx, dialect, route, request);
    const variables = { idempotencyKey: request.headers["idempotency-key"], ...route.variables?.(input as never) };
    const data = dataOrThrow(dialect, await graph.execute(ctx, { query, variables }));
    const body = route.present?.(data, input as never);
    return reply
      .code(route.statusOf?.(data) ?? statusesOf(route)[0])
      .header("cache-control", "no-store")
      .send(body);
  };
}
