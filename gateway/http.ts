import { HeaderMap, type HTTPGraphQLResponse } from "@apollo/server";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Services } from "#kernel";
import {
  admit,
  credentialsFrom,
  failureHeaders,
  HTTP_STATUS,
  httpFailure,
  readJsonBody,
  requestFacts,
  servePage,
} from "#kernel/http";
import { startApolloServer } from "./apollo-server";
import type { FederatedGraph } from "./federated-graph";
import { type IdeExample, idePage } from "./ide";
import { KnownPosts } from "./shortcuts/known-posts";

const WELL_FORMED_BUT_UNRUNNABLE = [
  "GRAPHQL_PARSE_FAILED",
  "GRAPHQL_VALIDATION_FAILED",
  "BAD_USER_INPUT",
  "OPERATION_RESOLUTION_FAILURE",
];

/** GraphQL over HTTP gives these errors a 200 for `application/json`, and a 400 only for its own media type. */
function statusOf({ status = 200, headers }: HTTPGraphQLResponse, body: string): number {
  if (status !== 400 || !headers.get("content-type")?.startsWith("application/json")) return status;
  return WELL_FORMED_BUT_UNRUNNABLE.includes(JSON.parse(body).errors?.[0]?.extensions?.code) ? 200 : status;
}

function wantsIde({ method, headers, query }: FastifyRequest): boolean {
  return (
    method === "GET" && headers.accept?.includes("text/html") === true && Object.keys(query as object).length === 0
  );
}

/** Serves `/graphql` over HTTP, and the IDE to browsers. */
export async function serveGraphQL(
  server: FastifyInstance,
  services: Services,
  graph: FederatedGraph,
  examples: readonly IdeExample[],
): Promise<void> {
  const apollo = await startApolloServer(graph, services.log);
  server.addHook("onClose", () => apollo.stop());
  const knownPosts = new KnownPosts(graph);
  const sendIde = servePage(server, "graphiql", idePage(examples));

  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    reply.header("cache-control", "no-store");
    if (wantsIde(request)) return sendIde(reply);
    const ctx = await admit(services, requestFacts(request), credentialsFrom(request.headers));
    const { accept, "content-type": contentType } = request.headers;
    const body = readJsonBody(request.body, contentType, services.settings.bodyDepth);
    const known = request.method === "POST" && (await knownPosts.answer(ctx, accept, body));
    if (known) return reply.header("content-type", known.type).send(known.text);

    const queryStart = request.url.indexOf("?");
    const response = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: {
        method: request.method,
        headers: new HeaderMap(accept ? [["accept", accept]] : []),
        search: queryStart < 0 ? "" : request.url.slice(queryStart),
        body,
      },
      context: async () => ({ ctx }),
    });
    if ((response.status ?? 200) === 200) knownPosts.learn(accept, response.headers.get("content-type"));
    const text = response.body.kind === "complete" ? response.body.string : "";
    for (const [name, value] of response.headers) reply.header(name, value);
    return reply.code(statusOf(response, text)).send(text);
  };

  server.route({
    method: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    url: "/graphql",
    handler,
    errorHandler: graphqlErrorHandler(services),
  });
}

/** Answers in GraphQL's shape for errors that arise before an operation runs. */
export function graphqlErrorHandler(
  services: Services,
): (error: unknown, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const failure = httpFailure(error, services, request.id);
    failureHeaders(reply, failure)
      .code(HTTP_STATUS[failure.kind])
      .send({ errors: [failure.toGraphQLError()] });
  };
}
