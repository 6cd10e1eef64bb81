import proxyAddress from "@fastify/proxy-addr";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { getOperationAST } from "graphql";
import { z } from "zod";
import { type Context, Failure, parseInput, type Services } from "#kernel";
import { admit, countRequest, credentialsFrom, readJsonBody, requestFacts } from "#kernel/http";
import type { BuiltSubgraph, GraphResult } from "#kernel/internal";
import { revealAliases } from "../documents/disguises";
import { Operations } from "../documents/operations";
import { keepingSchemaPrivate } from "../entrance/schema-privacy";
import { errorsOf } from "../federated-graph";
import { graphqlErrorHandler } from "../http";
import { idempotencyKeyIn } from "../idempotency-header";
import { fetchesEntities } from "../limits";
import { LocalSource } from "../local-source";
import { openFetch, SIGNATURE_HEADER } from "./envelope";

const routerRequest = z.object({
  query: z.string(),
  operationName: z.string().nullish(),
  variables: z.record(z.string(), z.unknown()).nullish(),
});

/** The gateway adds keys and base64 to what a caller sent. */
const BODY_ALLOWANCE = 4;

/**
 * Serves one subgraph as a standard Federation 2 service. It believes an identity only if Foyer's gateway
 * signed it. Any other caller, such as another router, must pass on the user's own bearer token.
 */
export function serveSubgraph(server: FastifyInstance, services: Services, subgraph: BuiltSubgraph): void {
  const { settings } = services;
  const source = new LocalSource(subgraph);
  const operations = new Operations(subgraph.schema);

  const isTrusted = proxyAddress.compile([...settings.trustedProxies]);

  const askedIn = ({ body, headers }: FastifyRequest): z.output<typeof routerRequest> =>
    parseInput(routerRequest, readJsonBody(body, headers["content-type"], settings.bodyDepth));

  const isTrustedJoin = (request: FastifyRequest): boolean => {
    try {
      if (!isTrusted(request.socket.remoteAddress ?? "", 0)) return false;
      const definition = getOperationAST(operations.documentOf(askedIn(request).query).syntax);
      return definition?.selectionSet.selections.every(fetchesEntities) ?? false;
    } catch {
      // It is counted like any request, and then refused with its reason.
      return false;
    }
  };

  /** A router's joins are part of an operation whose root fetch was counted. A bad token always counts. */
  const admitCaller = (request: FastifyRequest): Promise<Context> => {
    const credentials = credentialsFrom(request.headers);
    return admit(services, requestFacts(request), credentials, async (ctx) => {
      const hasBadToken = credentials.token !== null && ctx.actor.credential === null;
      if (hasBadToken || !isTrustedJoin(request)) await countRequest(ctx);
    });
  };

  const forAnyRouter = async (request: FastifyRequest): Promise<GraphResult> => {
    const ctx = await admitCaller(request);
    const asked = askedIn(request);
    try {
      const idempotencyKey = idempotencyKeyIn(request.headers);
      const { operation, variables } = keepingSchemaPrivate(ctx, () =>
        operations.accept({ ...asked, idempotencyKey }, settings.queryLimits),
      );
      if (operation.definition.operation === "subscription")
        throw new Failure("invalid", "BAD_REQUEST", "Subscriptions are served by Foyer's gateway");
      return revealAliases(operation, await source.fetch({ ctx }, operation.text, variables));
    } catch (error) {
      return { errors: errorsOf(error, ctx) };
    }
  };

  server.post(
    "/graphql",
    { bodyLimit: settings.bodyBytes * BODY_ALLOWANCE, errorHandler: graphqlErrorHandler(services) },
    async (request) => {
      const signature = request.headers[SIGNATURE_HEADER];
      if (signature === undefined) return forAnyRouter(request);
      const { run, query, variables } = openFetch(services, subgraph.name, String(request.body), String(signature));
      const result = await source.fetch(run, query, variables);
      return { ...result, extensions: { auditEntries: run.ctx.request.http?.entries ?? [] } };
    },
  );
}
