import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { type Credentials, Failure, groupBy, type Services } from "#kernel";
import { admit, countRequest, credentialsFrom, failureHeaders, httpFailure, requestFacts } from "#kernel/http";
import type { Graph } from "#kernel/internal";
import { Caller } from "./caller";
import type { Contract, Dialect } from "./contract";
import { CONTRACTS } from "./contracts";
import { admitRequest, handleRoute, wasCounted } from "./handle-route";
import { textOf } from "./operation";
import type { Route } from "./route";
import { routeElement } from "./route-usage";
import { ALL_OFFERED, type IsOffered, offeredBy } from "./serve-offered";

export type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;

export interface ContractRoute {
  readonly contract: Contract;
  readonly route: Route;
}

/** Routes by method and path. Two contracts can share one, and a query parameter then picks between them. */
export function endpoints(isOffered: IsOffered = ALL_OFFERED): [ContractRoute, ...ContractRoute[]][] {
  const all = CONTRACTS.flatMap((contract) =>
    contract.routes
      .flatMap((route) => [route, route.fallback].find((own) => own && isOffered(own.operation)) ?? [])
      .map((route) => ({
        contract: route.dialect ? { ...contract, dialect: { ...contract.dialect, ...route.dialect } } : contract,
        route,
      })),
  );
  return [...groupBy(all, ({ route }) => `${route.method} ${route.path}`).values()] as [
    ContractRoute,
    ...ContractRoute[],
  ][];
}

function selected(sharers: readonly ContractRoute[], { query }: FastifyRequest): ContractRoute | undefined {
  if (sharers.length === 1) return sharers[0];
  const chosen = sharers.filter(({ route }) => !route.selectedBy || Object(query)[route.selectedBy]);
  return chosen.length === 1 ? chosen[0] : undefined;
}

function presentedCredentials({ headers }: FastifyRequest): Credentials {
  try {
    return credentialsFrom(headers);
  } catch {
    return { token: null, tenantId: null };
  }
}

export function errorHandler(services: Services, dialect: Dialect, route?: Route): ErrorHandler {
  const send: ErrorHandler = (error, request, reply) => {
    const failure = httpFailure(error, services, request.id);
    const { status, body } = dialect.failure(failure, request, route);
    if (status === 401 && dialect.challenge) reply.header("www-authenticate", dialect.challenge);
    failureHeaders(reply, failure)
      .code(status)
      .type(dialect.failureType ?? "application/json")
      .send(body);
  };
  const { countStray } = dialect;
  return (error, request, reply) => {
    if (!countStray || wasCounted(request)) return send(error, request, reply);
    // Only a rate limit outranks the first fault.
    admitRequest(services, request, presentedCredentials(request), (ctx) => countStray(new Caller(ctx), { reply }))
      .then(
        () => error,
        (refusal) => (refusal instanceof Failure && refusal.kind === "rate_limited" ? refusal : error),
      )
      .then((fault) => send(fault, request, reply))
      .catch((err) => {
        services.log.error({ err, requestId: request.id }, "an error could not be answered");
        reply.raw.destroy();
      });
  };
}

function segmentsInCommon(template: string, path: string): number {
  const given = path.split("/");
  const differing = template
    .split("/")
    .findIndex((segment, index) => !segment.startsWith("{") && segment !== given[index]);
  return differing < 0 ? Math.min(given.length, template.split("/").length) : differing;
}

/** For a URL that matches no route: the contract whose routes it comes closest to. */
export function nearestContract(url: string): Contract {
  const [path = ""] = url.split("?");
  const closeness = ({ routes }: Contract): number =>
    Math.max(...routes.map((route) => segmentsInCommon(route.path, path)));
  return CONTRACTS.reduce((best, next) => (closeness(next) > closeness(best) ? next : best));
}

/** Answers errors that arise before any route is chosen. */
export function strayErrorHandler(services: Services): ErrorHandler {
  return (error, request, reply) => errorHandler(services, nearestContract(request.url).dialect)(error, request, reply);
}

/** Keeps a caller who would be refused anyway from making the server buffer a large body. */
async function refuseBeforeReading(
  services: Services,
  graph: Graph,
  route: Route,
  request: FastifyRequest,
): Promise<void> {
  const ctx = await admit(services, requestFacts(request), credentialsFrom(request.headers), (known) =>
    known.actor.credential ? Promise.resolve() : countRequest(known),
  );
  const refusal = graph.ruleOf(textOf(route.operation)).refusal(ctx.actor);
  if (refusal) throw refusal;
}

export function serveRest(server: FastifyInstance, services: Services, graph: Graph): void {
  const served = endpoints(offeredBy(services, graph));
  services.ports.usage.offer(services, () => served.flat().map(({ route }) => routeElement(route)));
  for (const sharers of served) {
    const [first] = sharers;
    server.route({
      method: first.route.method,
      url: first.route.path.replace(/\{(\w+)\}/g, ":$1"),
      bodyLimit: first.route.bodyBytes,
      onRequest: first.route.bodyBytes ? (request) => refuseBeforeReading(services, graph, first.route, request) : [],
      handler(request, reply) {
        const chosen = selected(sharers, request);
        if (chosen)
          return handleRoute(services, graph, chosen.contract.dialect, { request, reply, route: chosen.route });
        const choices = sharers.map(({ contract, route }) => `${route.selectedBy} (${contract.name})`).join(" or ");
        throw new Failure("invalid", "BAD_REQUEST", `Give exactly one of the query parameters ${choices}`);
      },
      errorHandler(error, request, reply) {
        const { contract, route } = selected(sharers, request) ?? first;
        errorHandler(services, contract.dialect, route)(error, request, reply);
      },
    });
  }
  server.setErrorHandler(strayErrorHandler(services));
  server.setNotFoundHandler(async ({ method, url }) => {
    throw new Failure("not_found", "NOT_FOUND", `There is no route ${method} ${url.split("?")[0]}`);
  });
}
