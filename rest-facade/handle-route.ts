import type { FastifyRequest } from "fastify";
import {
  type Context,
  type Credentials,
  Failure,
  type Graph,
  type GraphResult,
  parseInput,
  type Services,
  withFieldsRenamed,
} from "#kernel";
import { admit, countRequest, credentialsFrom, readJsonBody, requestFacts } from "#kernel/http";
import { auditRoute } from "./audit-route";
import type { Dialect, Exchange } from "./contract";
import { readFormBody, requireTextWithin } from "./form-body";
import { textOf } from "./operation";
import { keysOf } from "./request-keys";
import { type Route, type RouteRequest, statusesOf } from "./route";
import { Aliases, refuseStrayAmount } from "./sent-keys";

/** A request's parts, before they are checked against a route's schemas. */
export interface GivenRequest extends Pick<RouteRequest, "params" | "headers" | "rawBody" | "path" | "exchange"> {
  readonly query: object;
  /** The idempotency key that an item of a bulk request has beside its body. */
  readonly itemKey?: string | null;
  /** Called only once the caller is allowed in. */
  readBody(): unknown;
}

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: unknown;
}

/** A route has one answer, so the first error is it, with its fields named as the contract names them. */
function dataOrThrow(dialect: Dialect, route: Route, { data, errors }: GraphResult): unknown {
  if (!errors?.[0]) return data;
  throw withFieldsRenamed(Failure.fromGraphQLError(errors[0]), (path) => dialect.fieldPath(path, route));
}

/** Checks the request, runs the route's operation and presents the result. */
export async function answerRoute(
  ctx: Context,
  graph: Graph,
  dialect: Dialect,
  route: Route,
  given: GivenRequest,
): Promise<Answer> {
  const query = textOf(route.operation);
  // The graph checks this too. Asking first makes a 401 or 403 outrank a complaint about the body.
  const refusal = graph.ruleOf(query).refusal(ctx.actor);
  if (refusal) throw refusal;

  const { normalise = (input) => input } = dialect;
  const aliases = new Aliases(route.aliases);
  const givenQuery = Object.fromEntries(Object.entries(given.query).filter(([, value]) => value !== ""));
  const givenBody = route.body && !route.signedBy ? ((await given.readBody()) ?? {}) : undefined;
  const sent = {
    query: aliases.resolve(route.query, normalise(givenQuery)),
    body: aliases.resolve(route.body, normalise(givenBody)),
  };
  const run = async (operation: object, variables: object, otherKeys: readonly string[] = []): Promise<never> =>
    dataOrThrow(
      dialect,
      route,
      await graph.execute(ctx.alsoNamedBy(otherKeys), { query: textOf(operation), variables: { ...variables } }),
    ) as never;
  try {
    const parsed = {
      query: route.query && parseInput(route.query, sent.query),
      body: route.body && sent.body !== undefined ? parseInput(route.body, sent.body) : undefined,
    };
    refuseStrayAmount(route, sent, parsed.body);
    const request = { ...given, ...parsed, ctx, dialect, run } as never;
    const [idempotencyKey, ...otherKeys] = keysOf(dialect, given, sent.body);
    const data = await run(route.operation, { idempotencyKey, ...(await route.variables?.(request)) }, otherKeys);
    return {
      status: route.statusOf?.(data, request) ?? statusesOf(route)[0],
      headers: route.headersOf?.(data, request) ?? {},
      body: await route.present?.(data, request),
    };
  } catch (error) {
    if (!(error instanceof Failure) || !(route.aliases || route.pathAsSent)) throw error;
    throw withFieldsRenamed(error, (path) => aliases.asSent(route.pathAsSent?.(path, Object(sent.body)) ?? path));
  }
}

const counted = new WeakSet<FastifyRequest>();

/** Lets the caller in, and counts the request once, whatever becomes of it. */
export function admitRequest(
  services: Services,
  request: FastifyRequest,
  credentials: Credentials,
  count: (ctx: Context) => Promise<void>,
): Promise<Context> {
  counted.add(request);
  return admit(services, requestFacts(request), credentials, count);
}

export function wasCounted(request: FastifyRequest): boolean {
  return counted.has(request);
}

export async function handleRoute(services: Services, dialect: Dialect, exchange: Exchange): Promise<unknown> {
  const { request, reply, route, graph } = exchange;
  const { headers } = request;
  const credentials = dialect.credentials?.(request, route) ?? credentialsFrom(headers);
  let ctx = await admitRequest(
    services,
    request,
    credentials,
    (known) => dialect.countRequest?.(known, exchange) ?? countRequest(known),
  );

  const rawBody = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
  const given: GivenRequest = {
    path: request.url.split("?")[0] ?? "",
    params: request.params as GivenRequest["params"],
    query: request.query as object,
    headers,
    rawBody,
    exchange,
    readBody() {
      const { bodyBytes, bodyDepth } = ctx.settings;
      const type = headers["content-type"];
      if (route.bodyType && !/json/i.test(type ?? "")) return readFormBody(rawBody, type, bodyBytes);
      requireTextWithin(rawBody.length, bodyBytes);
      return readJsonBody(rawBody, type, bodyDepth);
    },
  };
  const answer = await auditRoute(ctx, dialect, given, async (known) => {
    ctx = (await dialect.admitted?.(known, exchange)) ?? known;
    return answerRoute(ctx, graph, dialect, route, given);
  });
  reply.code(answer.status).headers({ "cache-control": "no-store", ...answer.headers });
  if (answer.body === undefined) return reply.send();
  if (route.replyType) return reply.type(answer.headers["content-type"] ?? route.replyType).send(answer.body);
  return reply.send(dialect.envelope ? dialect.envelope.wrap(answer.body, ctx, exchange) : answer.body);
}
