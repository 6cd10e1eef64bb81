import cors from "@fastify/cors";
import type { FastifyInstance } from "fastify";
import type { Services } from "#kernel";
import { type Entrance, serveGraphQL, servePublicKeys } from "../../gateway";
import { serveCalendars, serveDocs, serveRest } from "../../rest-facade";
import { readPackageFile } from "../files/package-files";
import { serveConsole } from "./console";
import { IDE_EXAMPLES } from "./ide-examples";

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
  serveDocs(app, services, readPackageFile("schema/openapi.json"));
  serveConsole(app, services.settings);
  servePublicKeys(app, services);
  await serveGraphQL(app, services, entrance, IDE_EXAMPLES);
}
