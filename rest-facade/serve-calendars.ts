import type { FastifyInstance } from "fastify";
import { type Services, sha256 } from "#kernel";
import type { Graph } from "#kernel/internal";
import { failureResponses, type OperationObject } from "./openapi/describe-route";
import type { JsonSchemas } from "./openapi/json-schemas";
import { graphql } from "./operation";
import { routeElement } from "./route-usage";
import { admitBearer } from "./serve-link";
import { type IsOffered, offeredBy } from "./serve-offered";
import { nearestContract } from "./serve-rest";

const PATH = "/calendars/{secret}.ics";
const ENDPOINT = { method: "GET", path: PATH } as const;

const ReadCalendar = graphql(`query ReadCalendar($secret: String!) { calendarFeedText(secret: $secret) }`);

/** Calendar apps send no token, so the link is the credential. */
export function serveCalendars(server: FastifyInstance, services: Services, graph: Graph): void {
  if (!offeredBy(services, graph)(ReadCalendar)) return;
  services.ports.usage.offer(services, () => [routeElement(ENDPOINT)]);
  server.get<{ Params: { secret: string } }>("/calendars/:secret.ics", async (request, reply) => {
    const run = await admitBearer(services, graph, request, ENDPOINT);
    const { calendarFeedText: text } = await run(ReadCalendar, { secret: request.params.secret });
    const etag = `"${sha256(text)}"`;
    reply.headers({ etag, "cache-control": "private, no-cache", "x-robots-tag": "noindex" });
    if (request.headers["if-none-match"]?.includes(etag)) return reply.code(304).send();
    return reply.type("text/calendar; charset=utf-8").send(text);
  });
}

/** The feed's entry in the OpenAPI document. It belongs to no contract, so it fails as any stray path does. */
export function describeCalendars(
  schemas: JsonSchemas,
  isOffered: IsOffered,
): Record<string, { get: OperationObject }> {
  if (!isOffered(ReadCalendar)) return {};
  const schema = { type: "string" };
  const headers = { ETag: { description: "The feed's version.", schema } };
  const get: OperationObject = {
    operationId: "getCalendarFeed",
    tags: [],
    summary: "A customer's or resource's calendar feed",
    description: "Access: anyone who has the link.",
    security: [],
    parameters: [
      { name: "secret", in: "path", required: true, schema },
      { name: "If-None-Match", in: "header", required: false, description: "An earlier reply's `ETag`.", schema },
    ],
    responses: {
      200: { description: "OK", headers, content: { "text/calendar": { schema } } },
      304: { description: "Not Modified", headers },
      ...failureResponses(nearestContract(PATH).dialect, [400, 404, 429, 500, 503], schemas),
    },
  };
  return { [PATH]: { get } };
}
