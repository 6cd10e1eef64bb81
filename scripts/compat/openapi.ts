import { type Definitions, type JsonSchema, SchemaComparison } from "./json-schema";

interface Body {
  readonly required?: boolean;
  readonly content?: Record<string, { schema?: JsonSchema }>;
}

interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly required?: boolean;
  readonly schema?: JsonSchema;
}

interface Operation {
  readonly parameters?: Parameter[];
  readonly requestBody?: Body;
  readonly responses?: Record<string, Body>;
  readonly security?: object[];
}

interface OpenApi {
  readonly paths: Record<string, Record<string, Operation>>;
  readonly components?: { readonly schemas?: Definitions };
}

function bodyBreaks(schemas: SchemaComparison, what: string, before?: Body, after?: Body): string[] {
  return Object.entries(before?.content ?? {}).flatMap(([mediaType, { schema = {} }]) => {
    const next = after?.content?.[mediaType];
    return next ? schemas.breaks(what, schema, next.schema ?? {}) : [`${what} as ${mediaType} was removed`];
  });
}

/** The parameters of one place, as the object that they amount to. */
function parametersIn(place: string, { parameters = [] }: Operation): JsonSchema {
  const here = parameters.filter((parameter) => parameter.in === place);
  const nameOf = ({ name }: Parameter): string => (place === "header" ? name.toLowerCase() : name);
  return {
    type: "object",
    properties: Object.fromEntries(here.map((parameter) => [nameOf(parameter), parameter.schema ?? {}])),
    required: here.filter(({ required }) => required).map(nameOf),
  };
}

function isPublic({ security = [] }: Operation): boolean {
  return security.length === 0 || security.some((choice) => Object.keys(choice).length === 0);
}

export function openApiBreaks(baseline: OpenApi, current: OpenApi): string[] {
  const definitions = [baseline.components?.schemas ?? {}, current.components?.schemas ?? {}] as const;
  const requests = new SchemaComparison("request", ...definitions);
  const replies = new SchemaComparison("reply", ...definitions);

  const operationBreaks = (before: Operation, after: Operation): string[] => [
    ...(isPublic(before) && !isPublic(after) ? ["a token is now required"] : []),
    ...["path", "query", "header"].flatMap((place) =>
      requests.breaks(place, parametersIn(place, before), parametersIn(place, after)),
    ),
    ...(after.requestBody?.required && !before.requestBody?.required ? ["a body is now required"] : []),
    ...bodyBreaks(requests, "body", before.requestBody, after.requestBody),
    ...Object.entries(before.responses ?? {}).flatMap(([status, reply]) => {
      const next = after.responses?.[status];
      return next ? bodyBreaks(replies, `reply ${status}`, reply, next) : [`status ${status} was removed`];
    }),
  ];

  return Object.entries(baseline.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, before]) => {
      const after = current.paths[path]?.[method];
      const problems = after ? operationBreaks(before, after) : ["the route was removed"];
      return [...new Set(problems)].map((problem) => `${method.toUpperCase()} ${path}: ${problem}`);
    }),
  );
}
