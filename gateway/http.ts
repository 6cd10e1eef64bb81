import { HeaderMap, type HTTPGraphQLResponse } from "@apollo/server";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { GraphQLFormattedError } from "graphql";
import Negotiator from "negotiator";
import { Failure, type Services } from "#kernel";
import {
  admit,
  credentialsFrom,
  failureHeaders,
  HTTP_STATUS,
  httpFailure,
  readJsonBody,
  requestFacts,
} from "#kernel/http";
import { startApolloServer } from "./apollo-server";
import { checkLineCount } from "./documents/read-document";
import type { Entrance } from "./entrance/entrance";
import { withRegisteredText } from "./entrance/http-documents";
import { serveIde } from "./entrance/staff-ide";
import { UNKNOWN_ID } from "./entrance/trusted-documents";
import { schemaElements } from "./entrance/used-elements";
import type { IdeExample } from "./ide";
import { idempotencyKeyIn } from "./idempotency-header";
import { answerKnownPost } from "./shortcuts/known-posts";

const REPLY_TYPES = ["application/json; charset=utf-8", "application/graphql-response+json; charset=utf-8"];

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

/** A field's failure leaves the status at 200, as other fields may have run. Its advice to wait becomes the header. */
function withRetryAfter(reply: FastifyReply, body: string): FastifyReply {
  if (!body.includes('"retryAfterSeconds"')) return reply;
  const errors: GraphQLFormattedError[] = JSON.parse(body).errors ?? [];
  const seconds = errors.reduce(
    (most, { extensions }) => Math.max(most, Number(extensions?.retryAfterSeconds ?? 0)),
    0,
  );
  return seconds > 0 ? reply.header("retry-after", seconds) : reply;
}

function wantsIde({ method, headers, query }: FastifyRequest): boolean {
  return (
    method === "GET" && headers.accept?.includes("text/html") === true && Object.keys(query as object).length === 0
  );
}

/** Apollo Server would refuse only after it had run the operation. */
function refuseReplyType(reply: FastifyReply): FastifyReply {
  const message = "The Accept header must allow application/json or application/graphql-response+json";
  return reply.code(406).send({ errors: [new Failure("invalid", "BAD_REQUEST", message).toGraphQLError()] });
}

/** Serves `/graphql` over HTTP, and the IDE to browsers. */
export async function serveGraphQL(
  server: FastifyInstance,
  services: Services,
  entrance: Entrance,
  examples: readonly IdeExample[],
): Promise<void> {
  const apollo = await startApolloServer(entrance, services.log);
  server.addHook("onClose", () => apollo.stop());
  services.ports.usage.offer(services, () => schemaElements(entrance.graph.schema));
  const sendIde = serveIde(server, services, examples);

  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    reply.header("cache-control", "no-store");
    if (wantsIde(request)) return sendIde(request, reply);
    const ctx = await admit(services, requestFacts(request), credentialsFrom(request.headers));
    const { headers } = request;
    const replyType = headers.accept ? new Negotiator({ headers }).mediaType(REPLY_TYPES) : REPLY_TYPES[0];
    if (!replyType) return refuseReplyType(reply);
    const queryStart = request.url.indexOf("?");
    const given = {
      body: readJsonBody(request.body, headers["content-type"], services.settings.bodyDepth),
      search: queryStart < 0 ? "" : request.url.slice(queryStart),
    };
    const { documents } = entrance;
    const { body, search } = documents ? withRegisteredText(documents, ctx, request.method, given) : given;
    const idempotencyKey = idempotencyKeyIn(headers);
    const known = request.method === "POST" && (await answerKnownPost(entrance, ctx, body, idempotencyKey));
    if (known) return withRetryAfter(reply, known).header("content-type", replyType).send(known);

    if (typeof Object(body).query === "string") checkLineCount(Object(body).query);
    const response = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: {
        method: request.method,
        headers: new HeaderMap([["accept", replyType]]),
        search,
        body,
      },
      context: async () => ({ ctx, idempotencyKey }),
    });
    const text = response.body.kind === "complete" ? response.body.string : "";
    for (const [name, value] of response.headers) reply.header(name, value);
    return withRetryAfter(reply, text).code(statusOf(response, text)).send(text);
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
    // A 200 is what Apollo Server gives an unknown id, and what tells a client to try again with the text.
    failureHeaders(reply, failure)
      .code(failure.code === UNKNOWN_ID ? 200 : HTTP_STATUS[failure.kind])
      .send({ errors: [failure.toGraphQLError()] });
  };
}
