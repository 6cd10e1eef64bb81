import { STATUS_CODES } from "node:http";
import { type DocumentNode, getOperationAST, Kind, parse } from "graphql";
import type { z } from "zod";
import { ANONYMOUS, type OperationRule } from "#kernel";
import type { Contract } from "../contract";
import { CONTRACTS } from "../contracts";
import { textOf } from "../operation";
import { type Route, statusesOf } from "../route";
import { JsonSchemas } from "./json-schemas";

const TEXT = { type: "string" };

function parametersOf(route: Route, document: DocumentNode, needsToken: boolean, schemas: JsonSchemas): object[] {
  const header = (name: string, description: string, required = false): object => ({
    name,
    in: "header",
    required,
    description,
    schema: TEXT,
  });
  const key = getOperationAST(document)?.variableDefinitions?.find(
    ({ variable }) => variable.name.value === "idempotencyKey",
  );
  return [
    ...[...route.path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({ name, in: "path", required: true, schema: TEXT })),
    ...Object.entries<z.ZodType>(route.query?.shape ?? {}).map(([name, schema]) => ({
      name,
      in: "query",
      required: !schema.safeParse(undefined).success,
      description: schema.description,
      schema: schemas.of(schema),
    })),
    ...(key
      ? [
          header(
            "Idempotency-Key",
            "A repeat with the same key and input gets the first reply.",
            key.type.kind === Kind.NON_NULL_TYPE,
          ),
        ]
      : []),
    ...(route.signedBy ?? []).map((name) => header(name, "Part of the sender's signature.")),
    ...(needsToken && !route.path.includes("{tenant_id}")
      ? [header("X-Tenant-Id", "The tenant to act for, if the caller belongs to several.")]
      : []),
  ];
}

function failuresOf(route: Route, document: string, needsToken: boolean): number[] {
  return [
    400,
    401,
    ...(needsToken ? [403] : []),
    ...(route.path.includes("{") ? [404] : []),
    ...(document.includes("$idempotencyKey") ? [409] : []),
    ...(route.body ? [413, 415] : []),
    ...(route.failures ?? []),
    429,
    500,
    503,
  ];
}

function describeRoute(
  { name, dialect }: Contract,
  route: Route,
  ruleOf: (document: DocumentNode) => OperationRule,
  schemas: JsonSchemas,
): object {
  const text = textOf(route.operation);
  const document = parse(text);
  const rule = ruleOf(document);
  const needsToken = rule.refusal(ANONYMOUS) !== null;
  const json = (schema: z.ZodType, example?: unknown): object => ({
    "application/json": { schema: schemas.of(schema), example },
  });
  const response = (status: number, schema: z.ZodType | undefined): [number, object] => [
    status,
    { description: STATUS_CODES[status], content: schema && json(schema) },
  ];
  return {
    operationId: `${name}${getOperationAST(document)?.name?.value}`,
    tags: [name],
    summary: route.summary,
    description: `Access: ${rule.label}.`,
    security: needsToken ? [{ bearer: [] }, ...(route.query?.shape.token ? [{}] : [])] : [],
    parameters: parametersOf(route, document, needsToken, schemas),
    requestBody: route.body && { required: true, content: json(route.body, route.example) },
    responses: Object.fromEntries([
      ...statusesOf(route).map((status) => response(status, route.reply)),
      ...failuresOf(route, text, needsToken).map((status) => response(status, dialect.failureSchema)),
    ]),
  };
}

/** One OpenAPI 3.1 document for every contract, from the route declarations and the graph's access rules. */
export function openApiDocument(version: string, ruleOf: (document: DocumentNode) => OperationRule): object {
  const schemas = new JsonSchemas();
  const paths: Record<string, object> = {};
  for (const contract of CONTRACTS) {
    for (const route of contract.routes) {
      paths[route.path] = {
        ...paths[route.path],
        [route.method.toLowerCase()]: describeRoute(contract, route, ruleOf, schemas),
      };
    }
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Foyer REST API",
      version,
      description: "Every route is one operation on the GraphQL API at `/graphql`.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: "/" }],
    tags: CONTRACTS.map(({ name, description }) => ({ name, description })),
    paths,
    components: { schemas: schemas.components, securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
  };
}
