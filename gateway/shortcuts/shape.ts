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

/** What a shape gives where a value breaks the schema. */
export const NEEDS_GATEWAY: unique symbol = Symbol("needs the gateway");

/** Copies what the operation selected, in its order, and leaves the keys that were fetched only for joins. */
type Shape = (value: unknown) => unknown;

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

function objectShape(type: GraphQLObjectType, sets: readonly SelectionSetNode[], operation: Measurable): Shape {
  const fields = [...fieldsByKey(type, sets, operation)].map(([key, nodes]): [string, Shape] => {
    const declared = type.getFields()[nodes[0]?.name.value ?? ""];
    const inner = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    return [key, declared ? shapeOf(declared.type, inner, operation) : () => type.name];
  });
  return (value) => {
    if (value == null) return null;
    const shaped: Record<string, unknown> = {};
    for (const [key, shape] of fields) {
      const inner = shape((value as Record<string, unknown>)[key]);
      if (inner === NEEDS_GATEWAY) return inner;
      shaped[key] = inner;
    }
    return shaped;
  };
}

function shapeOf(type: GraphQLOutputType, sets: readonly SelectionSetNode[], operation: Measurable): Shape {
  if (isLeafType(type)) return (value) => value ?? null;
  if (isObjectType(type)) return objectShape(type, sets, operation);
  if (!isNonNullType(type) && !isListType(type)) throw new NotFixed();
  const inner = shapeOf(type.ofType, sets, operation);
  if (isNonNullType(type)) return (value) => inner(value) ?? NEEDS_GATEWAY;
  return (value) => {
    const items = (value as unknown[] | null | undefined)?.map(inner) ?? null;
    return items?.includes(NEEDS_GATEWAY) ? NEEDS_GATEWAY : items;
  };
}

/** Null if the result's shape is not the same for every run. */
export function compileShape(schema: GraphQLSchema, operation: Measurable): Shape | null {
  const root = schema.getRootType(operation.definition.operation) as GraphQLObjectType;
  try {
    return objectShape(root, [operation.definition.selectionSet], operation);
  } catch (error) {
    if (error instanceof NotFixed) return null;
    throw error;
  }
}
