// Reduces an operation to what one request asks of it: no directives, no named fragments, and no inline ones but those
// that choose a type. The planner and the compiler then have nothing to work out that they could get wrong.
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isObjectType,
  isUnionType,
  Kind,
  type OperationDefinitionNode,
  print,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
} from "graphql";
import { overLimit } from "#kernel";
import { MOST_FIELDS } from "../limits";
import { disguisedAlias, PLACEHOLDER } from "./disguises";
import { mustNotBeNull, type Variables } from "./variables";

/** A fragment's arguments are written out again wherever it is spread. */
const MOST_REPEATED_CHARACTERS = 100_000;

/** Whether a directive of this name has this condition. */
function says({ directives }: SelectionNode, name: string, wanted: boolean, variables: Variables): boolean {
  const condition = directives?.find((directive) => directive.name.value === name)?.arguments?.[0]?.value;
  if (condition?.kind !== Kind.VARIABLE) return condition?.kind === Kind.BOOLEAN && condition.value === wanted;
  const value = variables[condition.name.value];
  if (value === null) throw mustNotBeNull(condition.name.value);
  return value === wanted;
}

function typeOfField(parent: GraphQLCompositeType, { name }: FieldNode): GraphQLCompositeType {
  const introspected = [SchemaMetaFieldDef, TypeMetaFieldDef].find((field) => field.name === name.value);
  const field = introspected ?? (isUnionType(parent) ? undefined : parent.getFields()[name.value]);
  return getNamedType(field?.type) as GraphQLCompositeType;
}

export function selectionSetOf(selections: readonly SelectionNode[]): SelectionSetNode {
  return { kind: Kind.SELECTION_SET, selections: selections.length > 0 ? selections : [PLACEHOLDER] };
}

/** The root fields of a valid operation, as these variables leave them. */
export function plainSelections(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables,
): FieldNode[] {
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const node of document.definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
  const written = new Set<FieldNode>();
  const counted = { selections: 0, repeatedCharacters: 0 };

  const plainField = (field: FieldNode, parent: GraphQLCompositeType): FieldNode => {
    if (written.has(field))
      for (const argument of field.arguments ?? []) counted.repeatedCharacters += print(argument).length;
    if (counted.repeatedCharacters > MOST_REPEATED_CHARACTERS)
      throw overLimit("characters of arguments that fragments repeat", MOST_REPEATED_CHARACTERS);
    written.add(field);
    return {
      kind: Kind.FIELD,
      alias: disguisedAlias(schema, field),
      name: field.name,
      arguments: field.arguments,
      selectionSet: field.selectionSet && selectionSetOf(plain(field.selectionSet, typeOfField(parent, field))),
    };
  };

  const plainFragment = (
    {
      typeCondition,
      selectionSet,
    }: Pick<FragmentDefinitionNode, "selectionSet"> & Partial<Pick<FragmentDefinitionNode, "typeCondition">>,
    parent: GraphQLCompositeType,
  ): SelectionNode[] => {
    const type = typeCondition ? (schema.getType(typeCondition.name.value) as GraphQLCompositeType) : parent;
    if (type === parent) return plain(selectionSet, parent);
    if (isObjectType(parent))
      return isAbstractType(type) && schema.isSubType(type, parent) ? plain(selectionSet, parent) : [];
    const selections = plain(selectionSet, type);
    return selections.length > 0
      ? [{ kind: Kind.INLINE_FRAGMENT, typeCondition, selectionSet: selectionSetOf(selections) }]
      : [];
  };

  const plain = ({ selections }: SelectionSetNode, parent: GraphQLCompositeType): SelectionNode[] =>
    selections.flatMap((selection) => {
      // Counted as expanded, so fragments that multiply each other are stopped early.
      if (++counted.selections > MOST_FIELDS) throw overLimit("fields", MOST_FIELDS);
      if (says(selection, "skip", true, variables) || says(selection, "include", false, variables)) return [];
      if (selection.kind === Kind.FIELD) return plainField(selection, parent);
      const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection;
      return fragment ? plainFragment(fragment, parent) : [];
    });

  return plain(operation.selectionSet, schema.getRootType(operation.operation) as GraphQLCompositeType) as FieldNode[];
}
