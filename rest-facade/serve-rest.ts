import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { Failure, type Graph, type Services } from "#kernel";
import { failureHeaders, httpFailure } from "#kernel/http";
import type { Contract, Dialect } from "./contract";
import { CONTRACTS } from "./contracts";
import { routeHandler } from "./handle-route";

export type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;

export function errorHandler(services: Services, dialect: Dialect): ErrorHandler {
  return (error, request, reply) => {
    const failure = httpFailure(error, services, request.id);
    const { status, body } = dialect.failure(failure, request);
    failureHeaders(reply, failure).code(status).send(body);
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
function nearestContract(url: string): Contract {
  const [path = ""] = url.split("?");
  const closeness = ({ routes }: Contract): number =>
    Math.max(...routes.map((route) => segmentsInCommon(route.path, path)));
  return CONTRACTS.reduce((best, next) => (closeness(next) > closeness(best) ? next : best));
}

/** Answers errors that arise before any route is chosen. */
export function strayErrorHandler(services: Services): ErrorHandler {
  return (error, request, reply) => errorHandler(services, nearestContract(request.url).dialect)(error, request, reply);
}

export function serveRest(server: FastifyInstance, services: Services, graph: Graph): void {
  for (const { dialect, routes } of CONTRACTS) {
    for (const route of routes) {
      server.route({
        method: route.method,
        url: route.path.replace(/\{(\w+)\}/g, ":$1"),
        handler: routeHandler(services, graph, dialect, route),
        errorHandler: errorHandler(services, dialect),
      });
    }
  }
  server.setErrorHandler(strayErrorHandler(services));
  server.setNotFoundHandler(async ({ method, url }) => {
    throw new Failure("not_found", "NOT_FOUND", `There is no route ${method} ${url.split("?")[0]}`);
  });
}
