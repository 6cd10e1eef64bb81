import { type DocumentNode, type GraphQLSchema, getOperationAST, type OperationDefinitionNode } from "graphql";
import { Failure, type QueryLimits, sha256 } from "#kernel";
import type { GraphRequest } from "#kernel/internal";
import { byteCache, bytesOf } from "../byte-cache";
import { checkLimits } from "../limits";
import { keysFor } from "./mutation-keys";
import { type Operation, plainOperation } from "./operation";
import { readDocument, type ValidDocument } from "./read-document";
import { documentErrors } from "./request-errors";
import { checkVariables, type Variables, variablesFor } from "./variables";

/** An operation that has passed every check, with its variables. */
export interface Accepted {
  readonly operation: Operation;
  readonly variables: Variables;
  readonly idempotencyKey?: string;
}

/** An operation as its caller wrote it, with the document that holds its fragments. */
export interface WrittenOperation {
  readonly syntax: DocumentNode;
  readonly definition: OperationDefinitionNode;
}

export interface AcceptedRequest extends Accepted {
  readonly written: WrittenOperation;
}

const BYTES_PER_NODE = 200;
/** An operation also holds its shortcut, with the text of each fetch and the code that shapes the result. */
const BYTES_PER_PLANNED_NODE = 500;

function sizeOf({ text, nodeCount, steps = [] }: Operation): number {
  return steps.reduce((sum, step) => sum + sizeOf(step), 3 * bytesOf(text) + nodeCount * BYTES_PER_PLANNED_NODE);
}

function definitionIn(schema: GraphQLSchema, { syntax }: ValidDocument, name: string): OperationDefinitionNode {
  const definition = getOperationAST(syntax, name || undefined);
  if (!definition) {
    const message = name ? `There is no operation named "${name}"` : "Give an operationName to choose an operation";
    throw new Failure("invalid", "OPERATION_RESOLUTION_FAILURE", message);
  }
  if (!schema.getRootType(definition.operation))
    throw documentErrors("GRAPHQL_VALIDATION_FAILED", [{ message: `This schema has no ${definition.operation}s.` }]);
  return definition;
}

/** Checks requests against a schema, and remembers their documents and operations within a bound on memory. */
export class Operations {
  private readonly documents = byteCache<ValidDocument>(16, ({ nodeCount }) => nodeCount * BYTES_PER_NODE);
  private readonly operations = byteCache<Operation>(32, sizeOf);

  constructor(private readonly schema: GraphQLSchema) {}

  /** Whether the text has already been parsed and found valid. */
  has(query: string): boolean {
    return this.documents.has(query);
  }

  documentOf(query: string): ValidDocument {
    let document = this.documents.get(query);
    if (!document) {
      document = readDocument(this.schema, query);
      this.documents.set(query, document);
    }
    return document;
  }

  /** Throws if the request is malformed, invalid or over a limit. */
  accept(
    { query, operationName, variables: given, idempotencyKey }: GraphRequest,
    limits: QueryLimits,
  ): AcceptedRequest {
    const document = this.documentOf(query);
    const definition = definitionIn(this.schema, document, operationName ?? "");
    const checked = checkVariables(this.schema, definition, given);
    const operation = this.operationFor(document, definition, checked);
    const variables = Object.assign(
      variablesFor(operation.uses, checked),
      keysFor(operation.keys, checked, idempotencyKey),
    );
    checkLimits(this.schema, operation, variables, limits);
    return { operation, variables, idempotencyKey, written: { syntax: document.syntax, definition } };
  }

  /** An operation has one plain form for each way in which its directives come out. */
  private operationFor(document: ValidDocument, definition: OperationDefinitionNode, checked: Variables): Operation {
    let key = document.hash;
    if (document.syntax.definitions.length > 1) key += ` ${document.syntax.definitions.indexOf(definition)}`;
    for (const name of document.conditions) key += checked[name] === true ? "+" : checked[name] === false ? "-" : "?";
    let operation = this.operations.get(key);
    if (!operation) {
      operation = plainOperation(this.schema, sha256(key), document, definition, checked);
      this.operations.set(key, operation);
    }
    return operation;
  }
}
