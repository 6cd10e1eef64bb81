import { STATUS_CODES } from "node:http";
import { type DocumentNode, getOperationAST, Kind, parse } from "graphql";
import type { z } from "zod";
import { ANONYMOUS, type OperationRule } from "#kernel";
import type { Dialect } from "../contract";
import { textOf } from "../operation";
import { type Route, statusesOf } from "../route";
import { describeMostByDefault } from "../sent-keys";
import type { ContractRoute } from "../serve-rest";
import type { JsonSchema, JsonSchemas } from "./json-schemas";

export type RuleOf = (document: DocumentNode) => OperationRule;
type Content = Record<string, { schema: JsonSchema; example?: unknown }>;

export interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly required: boolean;
  readonly description?: string;
  readonly schema: JsonSchema;
}

export interface OperationObject {
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description: string;
  readonly security: readonly object[];
  readonly parameters: readonly Parameter[];
  readonly requestBody?: { required: boolean; content: Content };
  readonly responses: Readonly<Record<string, { description?: string; headers?: object; content?: Content }>>;
}

const TEXT = { type: "string" };
const JSON_TYPE = "application/json";

function describeAliases(aliases: readonly string[] | undefined, description?: unknown): string | undefined {
  const also = aliases && `Also accepted as ${aliases.map((alias) => `\`${alias}\``).join(" or ")}.`;
  return [description, also].filter(Boolean).join(" ") || undefined;
}

/** A body's schema, with the route's aliases told at each key that has some. */
function withAliases(schema: JsonSchema, { aliases }: Route): JsonSchema {
  if (!aliases) return schema;
  return JSON.parse(JSON.stringify(schema), (_key, value) => {
    for (const [name, field] of Object.entries<JsonSchema>(value?.properties ?? {}))
      field.description = describeAliases(aliases[name], field.description);
    return value;
  });
}

function parametersOf(
  { contract: { dialect }, route }: ContractRoute,
  document: DocumentNode,
  needsToken: boolean,
  schemas: JsonSchemas,
): Parameter[] {
  const header = (name: string, description: string, required = false): Parameter => ({
    name,
    in: "header",
    required,
    description,
    schema: TEXT,
  });
  const key = getOperationAST(document)?.variableDefinitions?.find(
    ({ variable }) => variable.name.value === "idempotencyKey",
  );
  const keyIsRequired = key?.type.kind === Kind.NON_NULL_TYPE;
  const orInBody = dialect.keyField
    ? ` ${keyIsRequired ? "Required, here or" : "It may also be given"} as the body's \`${dialect.keyField}\`. Where both are given, each names the request.`
    : "";
  const headers = [
    ...(key
      ? [
          header(
            "Idempotency-Key",
            `A repeat with the same key and input gets the first reply.${orInBody}`,
            keyIsRequired && !dialect.keyField,
          ),
        ]
      : []),
    ...(route.signedBy ?? []).map((name) => header(name, "Part of the sender's signature.")),
    ...(needsToken && !route.path.includes("{tenant_id}")
      ? [header("X-Tenant-Id", "The tenant to act for, if the caller belongs to several.")]
      : []),
    ...Object.entries({ ...dialect.commonHeaders?.request, ...dialect.headersOf?.(route), ...route.headers }).map(
      ([name, description]) => header(name, description),
    ),
    ...(dialect.requiredHeadersOf?.(route) ?? []).map(({ name, description, example }) => ({
      ...header(name, description, true),
      schema: { ...TEXT, examples: [example] },
    })),
  ];
  return [
    ...[...route.path.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => ({
      name,
      in: "path",
      required: true,
      schema: TEXT,
    })),
    ...Object.entries<z.ZodType>(route.query?.shape ?? {}).map(([name, schema]) => ({
      name,
      in: "query",
      required: !schema.safeParse(undefined).success,
      description: describeAliases(route.aliases?.[name], schema.description),
      schema: schemas.of(schema),
    })),
    ...new Map(headers.map((given) => [given.name.toLowerCase(), given])).values(),
  ];
}

function failuresOf({ contract, route }: ContractRoute, text: string, needsToken: boolean): number[] {
  return [
    ...[400, 401, 429, 500, 503],
    ...(needsToken ? [403] : []),
    ...(route.path.includes("{") ? [404] : []),
    ...(text.includes("$idempotencyKey") ? [409] : []),
    ...(route.method === "GET" ? [] : [413, 415]),
    ...(contract.dialect.failures ?? []),
    ...(route.failures ?? []),
  ];
}

function successContent({ contract: { dialect }, route }: ContractRoute, schemas: JsonSchemas): Content | undefined {
  if (route.replyType)
    return {
      [route.replyType.replace(/;.*/, "")]: {
        schema: route.reply && /json/.test(route.replyType) ? schemas.of(route.reply) : TEXT,
      },
      ...Object.fromEntries((route.otherReplyTypes ?? []).map((type) => [type, { schema: TEXT }])),
    };
  return (
    route.reply && { [JSON_TYPE]: { schema: schemas.of(dialect.envelope?.schema(route.reply, route) ?? route.reply) } }
  );
}

export function replyHeadersOf({ commonHeaders }: Dialect): object | undefined {
  return (
    commonHeaders &&
    Object.fromEntries(
      Object.entries(commonHeaders.reply).map(([name, description]) => [name, { description, schema: TEXT }]),
    )
  );
}

export function failureResponses(
  { failureType = JSON_TYPE, failureSchema }: Dialect,
  statuses: readonly number[],
  schemas: JsonSchemas,
): OperationObject["responses"] {
  const content = { [failureType]: { schema: schemas.of(failureSchema) } };
  return Object.fromEntries(statuses.map((status) => [status, { description: STATUS_CODES[status], content }]));
}

export function describeRoute(served: ContractRoute, ruleOf: RuleOf, schemas: JsonSchemas): OperationObject {
  const { contract, route } = served;
  const text = textOf(route.operation);
  const document = parse(text);
  const rule = ruleOf(document);
  const needsToken = rule.refusal(ANONYMOUS) !== null;
  const success = successContent(served, schemas);
  const failures = failureResponses(contract.dialect, failuresOf(served, text, needsToken), schemas);
  return {
    operationId: `${contract.name}${getOperationAST(document)?.name?.value}`,
    tags: [contract.name],
    summary: route.summary,
    description: [`Access: ${rule.label}.`, route.mostByDefault && describeMostByDefault(route.mostByDefault)]
      .filter(Boolean)
      .join(" "),
    security: needsToken ? [{ bearer: [] }, ...(route.query?.shape.token ? [{}] : [])] : [],
    parameters: parametersOf(served, document, needsToken, schemas),
    requestBody: route.body && {
      required: !route.body.safeParse({}).success,
      content: {
        [route.bodyType ?? JSON_TYPE]: { schema: withAliases(schemas.of(route.body), route), example: route.example },
      },
    },
    responses: Object.fromEntries([
      ...Object.entries(failures),
      ...statusesOf(route).map((status) => [
        status,
        {
          description: STATUS_CODES[status],
          headers: replyHeadersOf(contract.dialect),
          content: status === 304 ? undefined : success,
        },
      ]),
    ]),
  };
}
