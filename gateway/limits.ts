import {
  type DocumentNode,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  valueFromASTUntyped,
  visit,
} from "graphql";
import { DEFAULT_PAGE_SIZE, mostWork, overLimit, type QueryLimits, weightOfText } from "#kernel";
import { disguised, PLACEHOLDER, revealedName } from "./documents/disguises";

export const MOST_TOKENS = 10_000;
/** Validation and planning grow faster than the number of fields, so it is bounded before either. */
export const MOST_FIELDS = 500;
/** A list without a page size is small by construction. */
const ASSUMED_LIST_LENGTH = 10;

export function checkDocumentSize(document: DocumentNode): void {
  let selections = 0;
  const count = (): void => {
    if (++selections > MOST_FIELDS) throw overLimit("fields", MOST_FIELDS);
  };
  visit(document, { Field: count, FragmentSpread: count, InlineFragment: count });
}

/** An operation in its plain form, whose only fragments are inline ones that choose a type. */
export interface Measurable {
  readonly definition: OperationDefinitionNode;
  /** Page sizes with which it was within these limits. Nothing else varies, so smaller ones need no second walk. */
  passed?: { readonly limits: QueryLimits; readonly sizes: readonly (readonly [FieldNode, number])[] };
}

function argumentOf(field: FieldNode, wanted: string, variables: Record<string, unknown>): unknown {
  const argument = field.arguments?.find(({ name }) => name.value === wanted);
  return argument && valueFromASTUntyped(argument.value, variables);
}

/** A router's fetch of entities, which only a subgraph's own schema has. */
export function fetchesEntities(selection: SelectionNode): boolean {
  return selection.kind === Kind.FIELD && selection.name.value === "_entities";
}

/** How many items a page may have, or how many entities a router asks for. */
function sizeOf(field: FieldNode, variables: Record<string, unknown>): number {
  if (fetchesEntities(field)) return Math.max(1, [argumentOf(field, "representations", variables)].flat().length);
  const size = argumentOf(field, "first", variables);
  return typeof size === "number" ? Math.max(1, size) : DEFAULT_PAGE_SIZE;
}

/** The most that a type that is reached through another type's field usually has. */
const FIELDS_OF_A_LINKED_TYPE = 30;

/** About how many items one of introspection's lists has. `times` is how often it is selected. */
function introspectedLength(schema: GraphQLSchema, name: string, times: number): number {
  if (name !== "types" && name !== "fields") return 1;
  const types = Object.values(schema.getTypeMap());
  if (name === "types") return types.length;
  if (times !== types.length) return FIELDS_OF_A_LINKED_TYPE;
  return types.reduce((sum, type) => sum + (isObjectType(type) ? Object.keys(type.getFields()).length : 0), 0) / times;
}

/**
 * Refuses a valid operation that is too deep, too aliased or too costly. The cost is the number of values
 * that it could return: each field counts once per item of every page and list above it.
 */
export function checkLimits(
  schema: GraphQLSchema,
  operation: Measurable,
  variables: Record<string, unknown>,
  limits: QueryLimits,
): void {
  const { definition, passed } = operation;
  if (passed?.limits === limits && passed.sizes.every(([field, size]) => sizeOf(field, variables) <= size)) return;
  const sizes: [FieldNode, number][] = [];
  const seen = { aliases: 0, cost: 0, work: 0 };

  const noteSize = (field: FieldNode): number => {
    const size = sizeOf(field, variables);
    sizes.push([field, size]);
    return size;
  };

  const walkField = (
    field: FieldNode,
    parent: GraphQLNamedType | null | undefined,
    depth: number,
    times: number,
    page: number | null,
  ): void => {
    if (field.alias?.value === PLACEHOLDER.alias?.value) return;
    const isCallersAlias = field.alias && field.alias.value !== disguised(field.name.value);
    if (isCallersAlias && ++seen.aliases > limits.aliases) throw overLimit("aliases", limits.aliases);
    const hasFields = (isObjectType(parent) || isInterfaceType(parent)) && !parent.name.startsWith("__");
    const declared = hasFields ? parent.getFields()[field.name.value] : undefined;
    // Introspection nests deeply by design, and validation bounds its recursion.
    if (declared && depth > limits.depth) throw overLimit("depth", limits.depth);
    const weight = times * (1 + weightOfText(revealedName(field.alias?.value ?? "")));
    if (!declared && (field.name.value !== "__typename" || !parent || parent.name.startsWith("__"))) {
      // No subgraph resolves introspection, so its work is counted here.
      seen.work += weight;
      if (seen.work > mostWork(limits)) throw overLimit("work", mostWork(limits));
      const each = times * introspectedLength(schema, field.name.value, times);
      if (field.selectionSet) walk(field.selectionSet, undefined, depth + 1, each, null);
      return;
    }
    seen.cost += weight;
    if (seen.cost > limits.cost) throw overLimit("cost", limits.cost);
    if (!field.selectionSet) return;
    const entities = fetchesEntities(field) ? noteSize(field) : null;
    const length =
      declared && isListType(getNullableType(declared.type)) ? (entities ?? page ?? ASSUMED_LIST_LENGTH) : 1;
    const ownPage = declared?.args.some(({ name }) => name === "first") ? noteSize(field) : null;
    walk(field.selectionSet, getNamedType(declared?.type), depth + 1, times * length, ownPage);
  };

  const walk = (
    set: SelectionSetNode,
    parent: GraphQLNamedType | null | undefined,
    depth: number,
    times: number,
    page: number | null,
  ): void => {
    for (const selection of set.selections) {
      if (selection.kind === Kind.FIELD) walkField(selection, parent, depth, times, page);
      else if (selection.kind === Kind.INLINE_FRAGMENT)
        walk(selection.selectionSet, schema.getType(selection.typeCondition?.name.value ?? ""), depth, times, page);
    }
  };

  walk(definition.selectionSet, schema.getRootType(definition.operation), 1, 1, null);
  operation.passed = { limits, sizes };
}
