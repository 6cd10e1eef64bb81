import {
  coerceInputValue,
  type GraphQLInputType,
  type GraphQLSchema,
  isNonNullType,
  type OperationDefinitionNode,
  typeFromAST,
  valueFromASTUntyped,
} from "graphql";
import { type Failure, type FieldProblem, invalid, overLimit } from "#kernel";
import type { GraphRequest } from "#kernel/internal";
import { disguisedVariable } from "./disguises";

export type Variables = Record<string, unknown>;

/** A body can hold 700,000 empty objects, and coercing them would keep everyone waiting for seconds. */
const MOST_LIST_ITEMS = 50_000;

/** How many items the lists in a value have, at any depth. The body's own limit on depth bounds the recursion. */
function listItemsIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  let items = Array.isArray(value) ? value.length : 0;
  if (items > MOST_LIST_ITEMS) return items;
  for (const part of Object.values(value)) items += listItemsIn(part);
  return items;
}

/** For a variable that may be null by its type, because it has a default, and is used where null may not go. */
export function mustNotBeNull(variable: string): Failure {
  return invalid([{ path: [variable], message: "must not be null where it is used; leave it out to get its default" }]);
}

/** GraphQL reports a missing field at its parent, in terms of types. Callers want the field. */
function problemOf(path: FieldProblem["path"], message: string): FieldProblem {
  const missing = /^Field "(\w+)" of required type/.exec(message)?.[1];
  if (missing) return { path: [...path, missing], message: "is required" };
  return { path, message: message.startsWith("Expected non-nullable type") ? "is required" : message };
}

/** Checks the variables, naming each bad one by its path, and returns them with their defaults filled in. */
export function checkVariables(
  schema: GraphQLSchema,
  definition: OperationDefinitionNode,
  given: GraphRequest["variables"],
): Variables {
  if (listItemsIn(given) > MOST_LIST_ITEMS) throw overLimit("list items in variables", MOST_LIST_ITEMS);
  const variables: Variables = Object.create(null);
  const problems: FieldProblem[] = [];
  for (const { variable, type: typeNode, defaultValue } of definition.variableDefinitions ?? []) {
    const name = variable.name.value;
    const type = typeFromAST(schema, typeNode) as GraphQLInputType;
    const supplied = given && Object.hasOwn(given, name) ? given[name] : undefined;
    const value = supplied === undefined && defaultValue ? valueFromASTUntyped(defaultValue) : supplied;
    if (value == null && isNonNullType(type)) problems.push({ path: [name], message: "is required" });
    else if (value !== undefined) {
      variables[name] = value;
      coerceInputValue(value, type, (path, _value, { message }) => {
        if (problems.push(problemOf([name, ...path], message)) >= 20) throw invalid(problems);
      });
    }
  }
  if (problems.length > 0) throw invalid(problems);
  return variables;
}

/** A variable of the caller's that an operation uses. */
export interface VariableUse {
  readonly name: string;
  readonly mayBeNull: boolean;
}

/** Only those that the operation uses, under the names that it has for them. */
export function variablesFor(uses: readonly VariableUse[], checked: Variables): Variables {
  const variables: Variables = {};
  for (const { name, mayBeNull } of uses) {
    if (checked[name] === null && !mayBeNull) throw mustNotBeNull(name);
    if (checked[name] !== undefined) variables[disguisedVariable(name)] = checked[name];
  }
  return variables;
}
