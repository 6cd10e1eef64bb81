import type { FastifyInstance, FastifyRequest } from "fastify";
import { type Credentials, forbidden, isAtLeast, type Services, unauthenticated } from "#kernel";
import { admit, credentialsFrom, packageFile, requestFacts, servePage } from "#kernel/http";

const DOCUMENT_PATH = "/api/v1/openapi.json";

/** A browser cannot add a bearer token to a page load, so this page alone also takes one as a Basic password. */
function pageCredentials({ headers }: FastifyRequest): Credentials {
  const basic = /^Basic +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
  if (!basic) return credentialsFrom(headers);
  return {
    token:
      Buffer.from(basic, "base64")
        .toString()
        .replace(/^[^:]*:/, "") || null,
    tenantId: null,
  };
}

async function requireAdmin(services: Services, request: FastifyRequest): Promise<void> {
  const { actor } = await admit(services, requestFacts(request), pageCredentials(request));
  if (!actor.credential) throw unauthenticated("The docs need an admin's token, as a bearer token or as the password");
  if (!actor.platformAdmin && ![...actor.memberships.values()].some((role) => isAtLeast(role, "admin")))
    throw forbidden("The docs need an admin");
}

/** Serves the OpenAPI document, and Swagger UI on it. */
export function serveDocs(server: FastifyInstance, services: Services, openApiJson: string): void {
  const sendPage = servePage(server, "swagger", {
    title: "Foyer REST API",
    assets: {
      "swagger-ui.css": packageFile("swagger-ui-dist", "swagger-ui.css"),
      "swagger-ui.js": packageFile("swagger-ui-dist", "swagger-ui-bundle.js"),
      "start.js": async () =>
        `SwaggerUIBundle({ url: "${DOCUMENT_PATH}", dom_id: "#page", deepLinking: true, validatorUrl: null });`,
    },
  });
  server.get(DOCUMENT_PATH, (_request, reply) => reply.type("application/json; charset=utf-8").send(openApiJson));
  server.get("/api/v1/docs", async (request, reply) => {
    if (!services.settings.publicDocs) {
      reply.header("www-authenticate", 'Basic realm="Foyer docs: give an admin token as the password"');
      await requireAdmin(services, request);
    }
    return sendPage(reply.removeHeader("www-authenticate"));
  });
}
