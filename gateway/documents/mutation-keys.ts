// A mutation's idempotency key is its argument, or else the request's `Idempotency-Key` header. Each key travels in
// a variable of its own, so a subgraph sees only the argument, and one operation serves requests of both kinds.
import {
  type ArgumentNode,
  type ASTVisitor,
  type FieldNode,
  type GraphQLArgument,
  type GraphQLSchema,
  getEnterLeaveForKind,
  isNonNullType,
  Kind,
  ProvidedRequiredArgumentsRule,
  parseType,
  type ValidationContext,
  type ValueNode,
  type VariableDefinitionNode,
  valueFromASTUntyped,
} from "graphql";
import { invalid, sha256 } from "#kernel";
import { nameNode, ownVariable } from "./disguises";
import { documentErrors } from "./request-errors";
import type { Variables } from "./variables";

const KEY = "idempotencyKey";

/** Where one mutation of an operation gets its key. */
export interface KeySource {
  readonly mutation: string;
  readonly variable: VariableDefinitionNode;
  /** The argument as the caller wrote it. */
  readonly written: ValueNode | undefined;
  readonly isRequired: boolean;
  /** How many times the operation has already called this mutation. */
  readonly earlierCalls: number;
}

function withKey(field: FieldNode, value: ValueNode): FieldNode {
  const key: ArgumentNode = { kind: Kind.ARGUMENT, name: nameNode(KEY), value };
  return { ...field, arguments: [...(field.arguments ?? []).filter(({ name }) => name.value !== KEY), key] };
}

/** GraphQL's rule, except that a required key may be left to the header. `keysFor` then asks for one of the two. */
export function requiredArgumentsButTheKey(context: ValidationContext): ASTVisitor {
  const rule = ProvidedRequiredArgumentsRule(context);
  const { leave } = getEnterLeaveForKind(rule, Kind.FIELD);
  return { ...rule, Field: { leave: (field, ...place) => leave?.(withKey(field, { kind: Kind.NULL }), ...place) } };
}

function keyArgumentOf(schema: GraphQLSchema, { name }: FieldNode): GraphQLArgument | undefined {
  return schema
    .getMutationType()
    ?.getFields()
    [name.value]?.args.find((argument) => argument.name === KEY);
}

/** Gives each mutation its key's variable. No two of the fields may share a name in the result. */
export function keyMutations(
  schema: GraphQLSchema,
  fields: readonly FieldNode[],
): { fields: FieldNode[]; keys: KeySource[] } {
  const keys: KeySource[] = [];
  const keyed = fields.map((field) => {
    const argument = keyArgumentOf(schema, field);
    if (!argument) return field;
    const variable = { kind: Kind.VARIABLE, name: nameNode(ownVariable(`key${keys.length}`)) } as const;
    keys.push({
      mutation: field.name.value,
      variable: {
        kind: Kind.VARIABLE_DEFINITION,
        variable,
        type: parseType(String(argument.type), { noLocation: true }),
      },
      written: field.arguments?.find(({ name }) => name.value === KEY)?.value,
      isRequired: isNonNullType(argument.type),
      earlierCalls: keys.filter(({ mutation }) => mutation === field.name.value).length,
    });
    return withKey(field, variable);
  });
  return { fields: keyed, keys };
}

function missingKey({ mutation, written }: KeySource): Error {
  if (written?.kind === Kind.VARIABLE) return invalid([{ path: [written.name.value], message: "is required" }]);
  const message = `Field "${mutation}" needs the argument "${KEY}", or an Idempotency-Key header on the request.`;
  return documentErrors("GRAPHQL_VALIDATION_FAILED", [{ message }]);
}

/** Under one key, a second call would be taken for a repeat of the first. */
export function keyOfCall(header: string | undefined, earlierCalls: number): string | undefined {
  if (!header) return undefined;
  return earlierCalls === 0 ? header : sha256(`${earlierCalls} ${header}`);
}

/** The values of the keys' variables, for one request. */
export function keysFor(sources: readonly KeySource[], checked: Variables, header: string | undefined): Variables {
  const keys: Variables = {};
  for (const source of sources) {
    const { variable, written, isRequired, earlierCalls } = source;
    const key = (written && valueFromASTUntyped(written, checked)) ?? keyOfCall(header, earlierCalls);
    if (key !== undefined) keys[variable.variable.name.value] = key;
    else if (isRequired) throw missingKey(source);
  }
  return keys;
}
