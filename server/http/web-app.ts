import cors from "@fastify/cors";
import type { FastifyInstance } from "fastify";
import { print } from "graphql";
import type { Services } from "#kernel";
import type { Graph } from "#kernel/internal";
import { type Entrance, serveGraphQL, servePublicKeys } from "../../gateway";
import { offeredBy, openApiDocument, serveCalendars, serveDocs, serveDocuments, serveRest } from "../../rest-facade";
import { packageVersion, readPackageFile } from "../files/package-files";
import { serveConsole } from "./console";
import { ideExamplesOf } from "./ide-examples";

/** The committed document has every domain. Any other is written when it is first asked for. */
function openApiOf(services: Services, graph: Graph): () => string {
  const off = services.modules.switchedOff.map(({ name }) => name);
  let text = off.length === 0 ? readPackageFile("schema/openapi.json") : undefined;
  return () => {
    text ??= JSON.stringify(
      openApiDocument(packageVersion(), (document) => graph.ruleOf(print(document)), offeredBy(services, graph), off),
    );
    return text;
  };
}

/** The public API: GraphQL, the REST contracts, their docs and the console. */
export async function serveApi(app: FastifyInstance, services: Services, entrance: Entrance): Promise<void> {
  const { graph } = entrance;
  const { corsOrigins } = services.settings;
  await app.register(cors, {
    origin: corsOrigins.includes("*") ? "*" : [...corsOrigins],
    methods: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    exposedHeaders: [
      "X-Request-Id",
      "Retry-After",
      "ETag",
      "X-RateLimit-Limit",
      "X-RateLimit-Remaining",
      "X-RateLimit-Reset",
      "X-API-Version",
    ],
    maxAge: 7200,
  });

  serveRest(app, services, graph);
  serveCalendars(app, services, graph);
  serveDocuments(app, services, graph);
  serveDocs(app, services, openApiOf(services, graph));
  serveConsole(app, services);
  servePublicKeys(app, services);
  await serveGraphQL(app, services, entrance, ideExamplesOf(services, graph));
}
