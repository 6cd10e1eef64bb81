import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  valueFromASTUntyped,
  visit,
} from "graphql";
import { DEFAULT_PAGE_SIZE, Failure, type QueryLimits } from "#kernel";

export const MOST_TOKENS = 10_000;
/** Validation and planning grow faster than the number of fields, so it is bounded before either. */
const MOST_FIELDS = 500;
/** A list without a page size is small by construction. */
const ASSUMED_LIST_LENGTH = 10;

export function overLimit(what: string, most: number): Failure {
  return new Failure("invalid", "QUERY_LIMIT_EXCEEDED", `The operation is over the limit of ${most} for ${what}`, {
    details: { limit: what, most },
  });
}

export function checkDocumentSize(document: DocumentNode): void {
  let selections = 0;
  const count = (): void => {
    if (++selections > MOST_FIELDS) throw overLimit("fields", MOST_FIELDS);
  };
  visit(document, { Field: count, FragmentSpread: count, InlineFragment: count });
}

export interface Measurable {
  readonly definition: OperationDefinitionNode;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  /** Page sizes with which it was within these limits. Nothing else varies, so smaller ones need no second walk. */
  passed?: { readonly limits: QueryLimits; readonly sizes: readonly (readonly [FieldNode, number])[] };
}

function pageSize(field: FieldNode, variables: Record<string, unknown>): number {
  const argument = field.arguments?.find(({ name }) => name.value === "first");
  const size = argument && valueFromASTUntyped(argument.value, variables);
  return typeof size === "number" ? Math.max(1, size) : DEFAULT_PAGE_SIZE;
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
  const { definition, fragments, passed } = operation;
  if (passed?.limits === limits && passed.sizes.every(([field, size]) => pageSize(field, variables) <= size)) return;
  const sizes: [FieldNode, number][] = [];
  const seen = { fields: 0, aliases: 0, cost: 0 };

  const walkField = (
    field: FieldNode,
    parent: GraphQLNamedType | null | undefined,
    depth: number,
    times: number,
    page: number | null,
  ): void => {
    if (field.alias && ++seen.aliases > limits.aliases) throw overLimit("aliases", limits.aliases);
    const hasFields = (isObjectType(parent) || isInterfaceType(parent)) && !parent.name.startsWith("__");
    const declared = hasFields ? parent.getFields()[field.name.value] : undefined;
    // Introspection nests deeply by design, and validation bounds its recursion.
    if (declared && depth > limits.depth) throw overLimit("depth", limits.depth);
    seen.cost += times;
    if (seen.cost > limits.cost) throw overLimit("cost", limits.cost);
    if (!field.selectionSet) return;
    const length = declared && isListType(getNullableType(declared.type)) ? (page ?? ASSUMED_LIST_LENGTH) : 1;
    const ownPage = declared?.args.some(({ name }) => name === "first") ? pageSize(field, variables) : null;
    if (ownPage !== null) sizes.push([field, ownPage]);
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
      // Counted as expanded, so fragments that multiply each other are stopped early.
      if (++seen.fields > MOST_FIELDS) throw overLimit("fields", MOST_FIELDS);
      if (selection.kind === Kind.FIELD) {
        walkField(selection, parent, depth, times, page);
        continue;
      }
      const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection;
      const type = fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : parent;
      if (fragment) walk(fragment.selectionSet, type, depth, times, page);
    }
  };

  walk(definition.selectionSet, schema.getRootType(definition.operation), 1, 1, null);
  operation.passed = { limits, sizes };
}
