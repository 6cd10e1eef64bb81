import type { FastifyRequest } from "fastify";
import {
  type Context,
  type Credentials,
  Failure,
  parseInput,
  readGranted,
  type Services,
  withFieldsRenamed,
  withFilesStaged,
} from "#kernel";
import { admit, countRequest, credentialsFrom, readJsonBody, requestFacts } from "#kernel/http";
import type { Graph, GraphResult } from "#kernel/internal";
import { auditRoute } from "./audit-route";
import { Caller } from "./caller";
import type { Dialect, Exchange } from "./contract";
import { readFormBody, requireTextWithin } from "./form-body";
import { textOf } from "./operation";
import { keysOf } from "./request-keys";
import { found, GrantedFile, type Route, type RouteRequest, statusesOf } from "./route";
import { countRouteUse } from "./route-usage";
import { needsContext } from "./route-with-context";
import { Aliases, refuseStrayAmount } from "./sent-keys";

/** A request's parts, before they are checked against a route's schemas. */
export interface GivenRequest extends Pick<RouteRequest, "params" | "headers" | "rawBody" | "path"> {
  readonly exchange: Exchange;
  readonly graph: Graph;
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

async function withFileOpened(ctx: Context, answer: Answer, { grant, what }: GrantedFile): Promise<Answer> {
  const { stream, length } = found(await readGranted(ctx, grant), what);
  const headers = length === null ? answer.headers : { ...answer.headers, "content-length": String(length) };
  return { ...answer, headers, body: stream };
}

/** The context with the rights that the dialect leaves its caller. */
export function admittedBy(dialect: Dialect, ctx: Context, exchange: Exchange): Context {
  const actor = dialect.admitted?.(ctx.actor, exchange) ?? ctx.actor;
  return actor === ctx.actor ? ctx : ctx.as(actor);
}

/** Checks the request, runs the route's operation and presents the result. */
export async function answerRoute(ctx: Context, dialect: Dialect, given: GivenRequest): Promise<Answer> {
  const { params, headers, rawBody, path, graph, exchange } = given;
  const { route } = exchange;
  countRouteUse(ctx, route);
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
      await withFilesStaged(ctx, { ...variables }, (staged) =>
        graph.execute(ctx.alsoNamedBy(otherKeys), { query: textOf(operation), variables: staged }),
      ),
    ) as never;
  try {
    const parsed = {
      query: route.query && parseInput(route.query, sent.query),
      body: route.body && sent.body !== undefined ? parseInput(route.body, sent.body) : undefined,
    };
    refuseStrayAmount(route, sent, parsed.body);
    const internals = needsContext(route) ? { ctx, graph, dialect, exchange } : undefined;
    const request = { params, headers, rawBody, path, ...parsed, run, ...internals } as never;
    const [idempotencyKey, ...otherKeys] = keysOf(dialect, given, sent.body);
    const data = await run(route.operation, { idempotencyKey, ...(await route.variables?.(request)) }, otherKeys);
    const answer = {
      status: route.statusOf?.(data, request) ?? statusesOf(route)[0],
      headers: route.headersOf?.(data, request) ?? {},
      body: await route.present?.(data, request),
    };
    return answer.body instanceof GrantedFile ? await withFileOpened(ctx, answer, answer.body) : answer;
  } catch (error) {
    if (!(error instanceof Failure) || !(route.aliases || route.pathAsSent)) throw error;
    throw withFieldsRenamed(error, (field) => aliases.asSent(route.pathAsSent?.(field, Object(sent.body)) ?? field));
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

export async function handleRoute(
  services: Services,
  graph: Graph,
  dialect: Dialect,
  exchange: Exchange,
): Promise<unknown> {
  const { request, reply, route } = exchange;
  const { headers } = request;
  const credentials = dialect.credentials?.(request, route) ?? credentialsFrom(headers);
  const ctx = await admitRequest(
    services,
    request,
    credentials,
    (known) => dialect.countRequest?.(new Caller(known), exchange) ?? countRequest(known),
  );

  const rawBody = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
  const given: GivenRequest = {
    path: request.url.split("?")[0] ?? "",
    params: request.params as GivenRequest["params"],
    query: request.query as object,
    headers,
    rawBody,
    exchange,
    graph,
    readBody() {
      const { bodyBytes, bodyDepth } = ctx.settings;
      const type = headers["content-type"];
      if (route.bodyType && !/json/i.test(type ?? "")) return readFormBody(rawBody, type, bodyBytes);
      requireTextWithin(rawBody.length, bodyBytes);
      return readJsonBody(rawBody, type, bodyDepth);
    },
  };
  const answer = await auditRoute(ctx, dialect, given, (known) =>
    answerRoute(admittedBy(dialect, known, exchange), dialect, given),
  );
  reply.code(answer.status).headers({ "cache-control": "no-store", ...answer.headers });
  if (answer.body === undefined) return reply.send();
  if (route.replyType) return reply.type(answer.headers["content-type"] ?? route.replyType).send(answer.body);
  return reply.send(dialect.envelope ? dialect.envelope.wrap(answer.body, new Caller(ctx), exchange) : answer.body);
}
