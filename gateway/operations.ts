import {
  coerceInputValue,
  type DocumentNode,
  GraphQLError,
  type GraphQLInputType,
  type GraphQLSchema,
  getOperationAST,
  isNonNullType,
  Kind,
  parse,
  print,
  separateOperations,
  specifiedRules,
  typeFromAST,
  validate,
  valueFromASTUntyped,
} from "graphql";
import { LRUCache } from "lru-cache";
import { Failure, type FieldProblem, type GraphRequest, invalid, type OperationRule, sha256 } from "#kernel";
import { disguiseAliases } from "./aliases";
import { checkDocumentSize, type Measurable, MOST_TOKENS, overLimit } from "./limits";
import type { Shortcut } from "./shortcuts";

/** A parsed and validated operation, with what has been learnt about running it. */
export interface Operation extends Measurable {
  readonly hash: string;
  /** This operation and its fragments alone. */
  readonly document: DocumentNode;
  readonly hasDisguisedAliases: boolean;
  /** Set once its plan is known: a way past the gateway's executor, or null if it needs that. */
  shortcut?: Shortcut | null;
  rule?: OperationRule;
  text?: string;
}

/** As it is sent to a subgraph. */
export function textOf(operation: Operation): string {
  operation.text ??= print(operation.document);
  return operation.text;
}

/** A request that cannot run, with GraphQL's own errors about it. */
export class RequestErrors extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
  }
}

function requestErrors(code: string, errors: readonly GraphQLError[]): RequestErrors {
  return new RequestErrors(
    errors.map(
      ({ message, source, positions }) =>
        new GraphQLError(message, { source, positions, extensions: { code, kind: "invalid" } }),
    ),
  );
}

/** The limit that a parser error stands for, if it is one. */
export function parserLimit(message: string): Failure | null {
  return /\d+ tokens\. Parsing aborted|Maximum call stack/.test(message) ? overLimit("tokens", MOST_TOKENS) : null;
}

function parseDocument(query: string): DocumentNode {
  try {
    return parse(query, { maxTokens: MOST_TOKENS });
  } catch (error) {
    throw parserLimit((error as Error).message) ?? requestErrors("GRAPHQL_PARSE_FAILED", [error as GraphQLError]);
  }
}

function prepare(schema: GraphQLSchema, { query, operationName }: GraphRequest): Operation {
  const whole = parseDocument(query);
  checkDocumentSize(whole);
  const errors = validate(schema, whole, specifiedRules, { maxErrors: 20 });
  if (errors.length > 0) throw requestErrors("GRAPHQL_VALIDATION_FAILED", errors);
  const runnable = disguiseAliases(whole);
  const definition = getOperationAST(runnable, operationName);
  const document = definition && separateOperations(runnable)[definition.name?.value ?? ""];
  if (!document) {
    const message = operationName
      ? `There is no operation named "${operationName}"`
      : "Give an operationName to choose an operation";
    throw new Failure("invalid", "OPERATION_RESOLUTION_FAILURE", message);
  }
  const fragments = document.definitions.flatMap((node) =>
    node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
  );
  return {
    hash: sha256(query),
    document,
    definition,
    fragments: new Map(fragments),
    hasDisguisedAliases: runnable !== whole,
  };
}

/** Remembers operations by their text, within a bound on memory. */
export class Operations {
  private readonly cache = new LRUCache<string, Map<string, Operation>>({
    max: 1000,
    maxSize: 4_000_000,
    sizeCalculation: (_byName, query) => query.length + 1,
  });

  constructor(private readonly schema: GraphQLSchema) {}

  has({ query, operationName }: GraphRequest): boolean {
    return this.cache.peek(query)?.has(operationName || "") === true;
  }

  get(request: GraphRequest): Operation {
    const name = request.operationName || "";
    const byName = this.cache.get(request.query) ?? new Map<string, Operation>();
    let operation = byName.get(name);
    if (!operation) {
      operation = prepare(this.schema, { query: request.query, operationName: name || undefined });
      this.cache.set(request.query, byName.set(name, operation));
    }
    return operation;
  }
}

/** GraphQL reports a missing field at its parent, in terms of types. Callers want the field. */
function problemOf(path: FieldProblem["path"], message: string): FieldProblem {
  const missing = /^Field "(\w+)" of required type/.exec(message)?.[1];
  if (missing) return { path: [...path, missing], message: "is required" };
  return { path, message: message.startsWith("Expected non-nullable type") ? "is required" : message };
}

/** A caller in this process can pass `undefined`, which the compiled executor would read as null and so clear a value. */
function withoutUndefined(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutUndefined);
  if (typeof value !== "object" || value === null) return value;
  const defined: Record<string, unknown> = Object.create(null);
  for (const [key, inner] of Object.entries(value)) if (inner !== undefined) defined[key] = withoutUndefined(inner);
  return defined;
}

/** Checks the variables, naming each bad one by its path, and returns them with their defaults filled in. */
export function checkVariables(
  schema: GraphQLSchema,
  { definition }: Operation,
  given: GraphRequest["variables"],
): Record<string, unknown> {
  const variables: Record<string, unknown> = {};
  const problems: FieldProblem[] = [];
  for (const { variable, type: typeNode, defaultValue } of definition.variableDefinitions ?? []) {
    const name = variable.name.value;
    const type = typeFromAST(schema, typeNode) as GraphQLInputType;
    const supplied = given && Object.hasOwn(given, name) ? given[name] : undefined;
    const value = supplied === undefined && defaultValue ? valueFromASTUntyped(defaultValue) : supplied;
    if (value == null && isNonNullType(type)) problems.push({ path: [name], message: "is required" });
    else if (value !== undefined) {
      variables[name] = withoutUndefined(value);
      coerceInputValue(value, type, (path, _value, { message }) => {
        if (problems.push(problemOf([name, ...path], message)) >= 20) throw invalid(problems);
      });
    }
  }
  if (problems.length > 0) throw invalid(problems);
  return variables;
}
