import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { type Actor, type Credentials, forbidden, isAtLeast, type Services, unauthenticated } from "#kernel";
import { basicCredentials, credentialsFrom, packageFile, servePage } from "#kernel/http";
import { Caller } from "../caller";
import type { Dialect } from "../contract";
import { admitRequest } from "../handle-route";
import { hotelDialect } from "../hotel/dialect";
import { countRequest, rateTierHooks } from "../hotel/integrators";
import { errorHandler } from "../serve-rest";
import { failureResponses, type OperationObject, replyHeadersOf } from "./describe-route";
import type { JsonSchemas } from "./json-schemas";

const DOCUMENT_PATH = "/api/v1/openapi.json";
const PAGE_PATH = "/api/v1/docs";

/** Both routes describe every contract, but it is the hotel's that names them. */
const dialect: Dialect = {
  ...hotelDialect,
  ...rateTierHooks,
  challenge: 'Basic realm="Foyer docs: give an admin token as the password"',
};

/** A browser cannot add a bearer token to a page load, so these routes alone also take one as a Basic password. */
function pageCredentials({ headers }: FastifyRequest): Credentials {
  const basic = basicCredentials(headers);
  return basic ? { token: basic.password || null, tenantId: null } : credentialsFrom(headers);
}

function requireAdmin(actor: Actor): void {
  if (!actor.credential) throw unauthenticated("The docs need an admin's token, as a bearer token or as the password");
  if (!actor.platformAdmin && ![...actor.memberships.values()].some((role) => isAtLeast(role, "admin")))
    throw forbidden("The docs need an admin");
}

/** Serves the OpenAPI document, and Swagger UI on it. */
export function serveDocs(server: FastifyInstance, services: Services, openApiJson: () => string): void {
  const sendPage = servePage(server, "swagger", {
    title: "Foyer REST API",
    assets: {
      "swagger-ui.css": packageFile("swagger-ui-dist", "swagger-ui.css"),
      "swagger-ui.js": packageFile("swagger-ui-dist", "swagger-ui-bundle.js"),
      "start.js": async () =>
        `SwaggerUIBundle({ url: "${DOCUMENT_PATH}", dom_id: "#page", deepLinking: true, validatorUrl: null });`,
    },
  });
  const callerOf = async (request: FastifyRequest, reply: FastifyReply): Promise<Actor> =>
    (await admitRequest(services, request, pageCredentials(request), (ctx) => countRequest(new Caller(ctx), { reply })))
      .actor;
  const options = { errorHandler: errorHandler(services, dialect) };

  server.get(DOCUMENT_PATH, options, async (request, reply) => {
    await callerOf(request, reply);
    return reply.type("application/json; charset=utf-8").send(openApiJson());
  });
  server.get(PAGE_PATH, options, async (request, reply) => {
    const actor = await callerOf(request, reply);
    if (!services.settings.publicDocs) requireAdmin(actor);
    return sendPage(reply);
  });
}

/** The two routes' entries in the document. They run no operation, so nothing else describes them. */
export function describeDocs(schemas: JsonSchemas): Record<string, { get: OperationObject }> {
  const responses = (type: string, schemaType: string, ...more: number[]): OperationObject["responses"] => ({
    200: { description: "OK", headers: replyHeadersOf(dialect), content: { [type]: { schema: { type: schemaType } } } },
    ...failureResponses(dialect, [401, 429, 500, 503, ...more], schemas),
  });
  const common = { tags: ["hotel"], parameters: [] };
  return {
    [DOCUMENT_PATH]: {
      get: {
        ...common,
        operationId: "hotelGetOpenApiDocument",
        summary: "This document",
        description: "Access: anyone.",
        security: [],
        responses: responses("application/json", "object"),
      },
    },
    [PAGE_PATH]: {
      get: {
        ...common,
        operationId: "hotelGetDocsPage",
        summary: "Swagger UI on this document",
        description: "Access: anyone in demo mode or with `FOYER_PUBLIC_DOCS=on`; otherwise admins.",
        security: [{ bearer: [] }, {}],
        responses: responses("text/html", "string", 403),
      },
    },
  };
}
