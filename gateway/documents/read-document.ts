import {
  type ASTNode,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  ProvidedRequiredArgumentsRule,
  parse,
  Source,
  specifiedRules,
  validate,
  visit,
} from "graphql";
import { type Failure, overLimit, sha256 } from "#kernel";
import { checkDocumentSize, MOST_TOKENS } from "../limits";
import { requiredArgumentsButTheKey } from "./mutation-keys";
import { documentErrors } from "./request-errors";

/** The limit on tokens leaves out comments, and each takes a hundred bytes to parse. This bounds them. */
const MOST_LINES = 20_000;
/** Each is found by counting lines from the top, and one error can name thousands. */
const MOST_LOCATIONS = 4;
const RULES = specifiedRules.map((rule) =>
  rule === ProvidedRequiredArgumentsRule ? requiredArgumentsButTheKey : rule,
);

/** A document that has passed validation. */
export interface ValidDocument {
  readonly hash: string;
  readonly syntax: DocumentNode;
  readonly nodeCount: number;
  /** The variables that its `@include` and `@skip` directives read. */
  readonly conditions: readonly string[];
}

/** The limit that a parser error stands for, if it is one. */
export function parserLimit(message: string): Failure | null {
  return /\d+ tokens\. Parsing aborted|Maximum call stack/.test(message) ? overLimit("tokens", MOST_TOKENS) : null;
}

/** To be called before any parser sees the text. */
export function checkLineCount(query: string): void {
  if (query.length >= MOST_LINES && query.split(/\r\n?|\n/, MOST_LINES + 1).length > MOST_LINES)
    throw overLimit("lines", MOST_LINES);
}

function parseSource(source: Source): DocumentNode {
  checkLineCount(source.body);
  try {
    return parse(source, { maxTokens: MOST_TOKENS });
  } catch (error) {
    throw parserLimit((error as Error).message) ?? documentErrors("GRAPHQL_PARSE_FAILED", [error as GraphQLError]);
  }
}

/** Returns where each node began. A location holds on to every token of the text, so no node keeps its own. */
function takeLocations(syntax: DocumentNode): Map<ASTNode, number> {
  const starts = new Map<ASTNode, number>();
  visit(syntax, {
    enter(node) {
      starts.set(node, node.loc?.start ?? 0);
      Object.assign(node, { loc: undefined });
    },
  });
  return starts;
}

function problemsIn(schema: GraphQLSchema, syntax: DocumentNode): readonly GraphQLError[] {
  try {
    return validate(schema, syntax, RULES, { maxErrors: 20 });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    // The rule that a subscription has one field evaluates these directives with no variables, and throws.
    const message = "The root field of a subscription cannot depend on a variable in @include or @skip.";
    return [/^Argument "if"/.test(error.message) ? new GraphQLError(message, { nodes: error.nodes }) : error];
  }
}

/** Throws if the text is malformed, invalid or over a limit. */
export function readDocument(schema: GraphQLSchema, query: string): ValidDocument {
  const source = new Source(query);
  const syntax = parseSource(source);
  checkDocumentSize(syntax);
  const starts = takeLocations(syntax);
  const problems = problemsIn(schema, syntax).map(({ message, nodes }) => ({
    message,
    source,
    positions: nodes?.slice(0, MOST_LOCATIONS).map((node) => starts.get(node) ?? 0),
  }));
  if (problems.length > 0) throw documentErrors("GRAPHQL_VALIDATION_FAILED", problems);
  const conditions = [...starts.keys()]
    .flatMap((node) => (node.kind === Kind.DIRECTIVE && node.arguments) || [])
    .flatMap(({ value }) => (value.kind === Kind.VARIABLE ? [value.name.value] : []));
  return { hash: sha256(query), syntax, nodeCount: starts.size, conditions: [...new Set(conditions)] };
}
