import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import type { Measurable } from "../limits";

/**
 * Copies what the operation selected, in its order, and leaves the keys that were fetched only for joins.
 * Null if a value breaks the schema.
 */
type Shape = (merged: object) => Record<string, unknown> | null;

/** Thrown for directives and abstract types, whose selections depend on the request or the data. */
class NotFixed extends Error {}

function fieldsByKey(
  type: GraphQLObjectType,
  sets: readonly SelectionSetNode[],
  operation: Measurable,
  found = new Map<string, FieldNode[]>(),
): Map<string, FieldNode[]> {
  for (const selection of sets.flatMap(({ selections }) => selections)) {
    if (selection.directives?.length) throw new NotFixed();
    if (selection.kind === Kind.FIELD) {
      const key = (selection.alias ?? selection.name).value;
      found.set(key, [...(found.get(key) ?? []), selection]);
    } else {
      const fragment =
        selection.kind === Kind.FRAGMENT_SPREAD ? operation.fragments.get(selection.name.value) : selection;
      if (!fragment || (fragment.typeCondition?.name.value ?? type.name) !== type.name) throw new NotFixed();
      fieldsByKey(type, [fragment.selectionSet], operation, found);
    }
  }
  return found;
}

/** The JavaScript that copies one value. Only GraphQL names get into it, and only as string literals. */
function copyOf(value: string, type: GraphQLOutputType, sets: readonly SelectionSetNode[], of: Measurable): string {
  if (isNonNullType(type)) return `(${copyOf(value, type.ofType, sets, of)} ?? (isBroken = true))`;
  if (isLeafType(type)) return `(${value} ?? null)`;
  if (isListType(type)) return `(${value}?.map((item) => ${copyOf("item", type.ofType, sets, of)}) ?? null)`;
  if (!isObjectType(type)) throw new NotFixed();
  const properties = [...fieldsByKey(type, sets, of)].map(([key, nodes]) => {
    // The merged data inherits these, so a missing value would not read as one.
    if (key in Object.prototype) throw new NotFixed();
    const [name, declared] = [JSON.stringify(key), type.getFields()[nodes[0]?.name.value ?? ""]];
    const inner = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    return `${name}: ${declared ? copyOf(`${value}[${name}]`, declared.type, inner, of) : JSON.stringify(type.name)}`;
  });
  return `(${value} == null ? null : { ${properties.join(", ")} })`;
}

/** Null if the result's shape is not the same for every run. */
export function compileShape(schema: GraphQLSchema, operation: Measurable): Shape | null {
  const root = schema.getRootType(operation.definition.operation) as GraphQLObjectType;
  try {
    const copy = copyOf("merged", root, [operation.definition.selectionSet], operation);
    return new Function("merged", `let isBroken = false; const data = ${copy}; return isBroken ? null : data`) as Shape;
  } catch (error) {
    if (error instanceof NotFixed) return null;
    throw error;
  }
}
