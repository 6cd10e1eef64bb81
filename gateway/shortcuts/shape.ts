import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from "graphql";
import { groupBy } from "#kernel";

/**
 * Copies what the operation selected, in its order, and leaves the keys that were fetched only for joins.
 * Null if a value breaks the schema.
 */
type Shape = (merged: object) => Record<string, unknown> | null;

/** Thrown for abstract types, whose selections depend on the data. */
class NotFixed extends Error {}

/** In a plain operation, an object type's selections are all fields. */
function fieldsByKey(sets: readonly SelectionSetNode[]): Map<string, FieldNode[]> {
  const fields = sets.flatMap(({ selections }) => selections as FieldNode[]);
  return groupBy(fields, ({ alias, name }) => (alias ?? name).value);
}

/** The JavaScript that copies one value. Only GraphQL names get into it, and only as string literals. */
function copyOf(value: string, type: GraphQLOutputType, sets: readonly SelectionSetNode[]): string {
  if (isNonNullType(type)) return `(${copyOf(value, type.ofType, sets)} ?? (isBroken = true))`;
  if (isLeafType(type)) return `(${value} ?? null)`;
  if (isListType(type)) return `(${value}?.map((item) => ${copyOf("item", type.ofType, sets)}) ?? null)`;
  if (!isObjectType(type)) throw new NotFixed();
  const properties = [...fieldsByKey(sets)].map(([key, nodes]) => {
    const [name, declared] = [JSON.stringify(key), type.getFields()[nodes[0]?.name.value ?? ""]];
    const inner = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    return `${name}: ${declared ? copyOf(`${value}[${name}]`, declared.type, inner) : JSON.stringify(type.name)}`;
  });
  return `(${value} == null ? null : { ${properties.join(", ")} })`;
}

/** Null if the result's shape is not the same for every run. */
export function compileShape(schema: GraphQLSchema, definition: OperationDefinitionNode): Shape | null {
  const root = schema.getRootType(definition.operation) as GraphQLObjectType;
  try {
    const copy = copyOf("merged", root, [definition.selectionSet]);
    return new Function("merged", `let isBroken = false; const data = ${copy}; return isBroken ? null : data`) as Shape;
  } catch (error) {
    if (error instanceof NotFixed) return null;
    throw error;
  }
}
