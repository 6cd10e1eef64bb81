// The gateway merges whatever a subgraph returns into what the others gave. So an outside reply is first run through
// the subgraph's own schema: what was not asked for is dropped, and what has the wrong shape spoils the reply.
import { buildSubgraphSchema } from "@apollo/subgraph";
import {
  type DocumentNode,
  executeSync,
  GraphQLError,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isAbstractType,
} from "graphql";
import type { FailureKind } from "#kernel";
import { SCALARS } from "#kernel/graphql";
import { HTTP_STATUS } from "#kernel/http";
import type { Variables } from "../subgraph-source";
import type { ReportedError } from "./ask";

type Data = Record<string, unknown>;

const LONGEST_MESSAGE = 1000;

const KIND_OF_CODE = new Map<string, FailureKind>([
  ["BAD_USER_INPUT", "invalid"],
  ["UNAUTHENTICATED", "unauthenticated"],
  ["FORBIDDEN", "forbidden"],
  ["NOT_FOUND", "not_found"],
  ["INTERNAL_SERVER_ERROR", "internal"],
]);

const readKey: GraphQLFieldResolver<Data, unknown> = (parent, _args, _context, { path }) => {
  if (typeof parent !== "object" || !Object.hasOwn(parent, path.key)) throw new Error("The field is missing");
  return parent[path.key];
};

/** An entity is the one that was asked for, whatever the reply says of its type and id. */
const readEntities: GraphQLFieldResolver<Data, unknown> = (
  { _entities: given },
  { representations },
  _context,
  info,
) => {
  if (!Array.isArray(given) || given.length !== representations.length)
    throw new Error(`There must be ${representations.length} entities`);
  return (representations as Data[]).map(({ __typename, id }, place) => {
    const type = isAbstractType(info.schema.getType(String(__typename))) ? {} : { __typename };
    return given[place] === null ? null : { ...given[place], ...type, ...(id !== undefined && { id }) };
  });
};

/** A subgraph's schema, whose resolvers read a reply. */
export function schemaForReplies(typeDefs: DocumentNode): GraphQLSchema {
  const schema = buildSubgraphSchema([{ typeDefs }]);
  Object.assign(schema.getQueryType()?.getFields()._entities ?? {}, { resolve: readEntities });
  Object.assign(schema.getType("_Entity") ?? {}, { resolveType: undefined });
  for (const { name, parseValue, serialize } of SCALARS)
    Object.assign(schema.getType(name) ?? {}, { serialize: (value: unknown) => serialize(parseValue(value)) });
  return schema;
}

/** Exactly what the document selects. Throws if the data is not an answer to it. */
export function selectedData(schema: GraphQLSchema, document: DocumentNode, variables: Variables, given: Data): Data {
  const { data, errors: [problem] = [] } = executeSync({
    schema,
    document,
    variableValues: variables,
    rootValue: given,
    fieldResolver: readKey,
  });
  if (problem) throw new Error(`Its reply is wrong at ${problem.path?.join(".")}: ${problem.message.slice(0, 200)}`);
  return data as Data;
}

/** The gateway can place an error of an entity fetch only by the index of its entity. */
function pathOf({ path }: ReportedError, variables: Variables): ReportedError["path"] {
  const entities = variables?.representations as unknown[] | undefined;
  if (!entities) return path;
  return path?.[0] === "_entities" && typeof path[1] === "number" && path[1] < entities.length ? path : undefined;
}

/**
 * An outside error in Foyer's form. Its other extensions become `details`, since some of them, such as `http`, would
 * be taken for instructions. A server in development mode adds its stack, which is no client's business.
 */
export function shownError(subgraph: string, error: ReportedError, variables: Variables): GraphQLError {
  const { code: givenCode, kind: givenKind, details: given, stacktrace, exception, ...others } = error.extensions;
  const code = typeof givenCode === "string" && /^[\w.-]{1,64}$/.test(givenCode) ? givenCode : "INTERNAL_SERVER_ERROR";
  const isKind = typeof givenKind === "string" && Object.hasOwn(HTTP_STATUS, givenKind);
  const kind = isKind ? givenKind : (KIND_OF_CODE.get(code) ?? "refused");
  const details = { ...others, ...(typeof given === "object" && given) };
  return new GraphQLError(error.message.slice(0, LONGEST_MESSAGE), {
    path: pathOf(error, variables),
    extensions: { code, kind, subgraph, ...(Object.keys(details).length > 0 && { details }) },
  });
}
