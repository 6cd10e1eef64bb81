import type { FastifyInstance } from "fastify";
import type { Services } from "#kernel";
import type { Graph } from "#kernel/internal";
import { dispositionOf, openDocument } from "./documents";
import { failureResponses, type OperationObject } from "./openapi/describe-route";
import type { JsonSchemas } from "./openapi/json-schemas";
import { routeElement } from "./route-usage";
import { admitBearer } from "./serve-link";
import { nearestContract } from "./serve-rest";

const ENDPOINT = { method: "GET", path: "/documents/{grant}" } as const;

export function serveDocuments(server: FastifyInstance, services: Services, graph: Graph): void {
  services.ports.usage.offer(services, () => [routeElement(ENDPOINT)]);
  server.get<{ Params: { grant: string } }>("/documents/:grant", async (request, reply) => {
    const document = await openDocument(await admitBearer(services, graph, request, ENDPOINT), request.params.grant);
    reply.headers({ ...dispositionOf(document), "cache-control": "no-store", "x-robots-tag": "noindex" });
    return reply.type(document.contentType).send(document.body);
  });
}

/** Its entry in the OpenAPI document. It belongs to no contract, so it fails as any stray path does. */
export function describeDocuments(schemas: JsonSchemas): Record<string, { get: OperationObject }> {
  const schema = { type: "string" };
  const get: OperationObject = {
    operationId: "getDocument",
    tags: [],
    summary: "An invoice, an export or another file, by the `url` of the graph's `DocumentLink`",
    description: "Access: anyone who has the link, until it expires.",
    security: [],
    parameters: [{ name: "grant", in: "path", required: true, schema }],
    responses: {
      200: {
        description: "OK",
        content: {
          "application/pdf": { schema },
          "text/csv": { schema },
          "application/json": { schema: { type: "object" } },
        },
      },
      ...failureResponses(nearestContract(ENDPOINT.path).dialect, [400, 404, 410, 429, 500, 503], schemas),
    },
  };
  return { [ENDPOINT.path]: { get } };
}
