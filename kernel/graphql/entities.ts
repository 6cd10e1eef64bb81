import {
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  Kind,
  type SelectionSetNode,
} from "graphql";
import type { Context } from "../context/context";
import type { Loader } from "../context/loaders";
import { invalidField } from "../values/errors";
import { declarationsOf, isVisibleTo } from "./guard";

interface Representation {
  readonly __typename: string;
  readonly id: string;
}

type EntityRow = { __typename?: string };
type Fragments = GraphQLResolveInfo["fragments"];

/** Whatever type each is selected on: a name too many only means that whole rows are read. */
function fieldNamesIn(set: SelectionSetNode | undefined, fragments: Fragments): string[] {
  return (set?.selections ?? []).flatMap((selection) => {
    if (selection.kind === Kind.FIELD) return selection.name.value === "__typename" ? [] : [selection.name.value];
    const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
    return fieldNamesIn(fragment?.selectionSet, fragments);
  });
}

/** Two types can share a loader, and so a row. */
function named(row: EntityRow, typename: string): EntityRow {
  if (!Object.isFrozen(row)) row.__typename ??= typename;
  return row.__typename === typename ? row : { ...row, __typename: typename };
}

/** An entity with no field that the caller may read looks like a missing one. */
function entityLoader(
  type: GraphQLObjectType | undefined,
  info: GraphQLResolveInfo,
  mayNarrow: boolean,
): Loader<EntityRow | null> {
  const load = type && declarationsOf(type).load;
  if (!load) throw invalidField("representations", "must each have the __typename of an entity");
  const selected = info.fieldNodes.flatMap(({ selectionSet }) => fieldNamesIn(selectionSet, info.fragments));
  // A field has no resolver only if it is a plain column that everyone may read, so no rule needs the rest of the row.
  const fields = type.getFields();
  const isPlain = selected.length > 0 && selected.every((name) => fields[name] && !fields[name].resolve);
  const narrow = mayNarrow && isPlain && load.only?.(selected);
  if (narrow) return (ctx, id) => narrow(ctx, id).then((row) => row && named(row, type.name));
  const isVisible = isVisibleTo(type);
  return (ctx, id) => load(ctx, id).then((row) => (row && isVisible(ctx.actor, row) ? named(row, type.name) : null));
}

/** Resolves `_entities` straight from the types' loaders, and reads only the selected columns where it can. */
export function resolveEntities(schema: GraphQLSchema, declaredTypes: readonly GraphQLObjectType[]): void {
  const types = new Map(declaredTypes.map((type) => [type.name, type]));
  const loadersBySelection = new WeakMap<object, Map<string, Loader<EntityRow | null>>>();
  const resolve = (
    _root: unknown,
    { representations }: { representations: Representation[] },
    ctx: Context,
    info: GraphQLResolveInfo,
  ): unknown[] => {
    const loaders = loadersBySelection.get(info.fieldNodes) ?? new Map<string, Loader<EntityRow | null>>();
    loadersBySelection.set(info.fieldNodes, loaders);
    for (const { __typename } of representations)
      if (!loaders.has(__typename))
        loaders.set(__typename, entityLoader(types.get(__typename), info, ctx.settings.fastPaths));
    return representations.map(({ __typename, id }) => loaders.get(__typename)?.(ctx, id));
  };
  Object.assign(schema.getQueryType()?.getFields()._entities ?? {}, { resolve });
}
