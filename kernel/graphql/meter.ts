import {
  defaultFieldResolver,
  type FieldNode,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import { everyone, withParent } from "../access/access";
import { budgetOf, type Context } from "../context/context";
import { groupBy } from "../context/loaders";
import { weightOf, weightOfText } from "../context/work";
import { sumOf } from "../values/amounts";
import { declarationsOf } from "./guard";

type Args = Record<string, unknown>;
type Resolver = GraphQLFieldResolver<unknown, Context, Args>;
type Field = GraphQLField<unknown, Context, Args>;
type Parent = GraphQLNamedType | null | undefined;
type Selected = { readonly node: FieldNode; readonly parent: Parent };

/** An argument's value is coerced, validated and often stored. */
const INPUT_WORK = 3;
/** Following a link to an entity takes a promise and a loader. */
const LINK_WORK = 4;
/** A resolver's method parses its arguments and returns a promise, and all of a list's are under way at once. */
const METHOD_WORK = 20;
/** Building a page's statement, whatever it finds. */
const PAGE_WORK = 20;
const ERROR_WORK = 25;
const LARGEST_PAGE = 1000;
/** After so many, a field that may be null is left null, since each further error would be work too. */
const MOST_REFUSALS = 100;

function isList({ type }: Field): boolean {
  return isListType(getNullableType(type));
}

/** The work of one item of the list that is being resolved. A list inside it is charged when its length is known. */
function itemWork(
  declared: GraphQLSchema,
  methods: ReadonlySet<object>,
  { fieldNodes, fragments, returnType }: GraphQLResolveInfo,
): number {
  const ofField = (nodes: readonly FieldNode[], parent: Parent): number => {
    const { name, alias } = nodes[0] as FieldNode;
    // The planner adds this one where it likes.
    if (name.value === "__typename" && !alias) return 0;
    const field = isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name.value] : undefined;
    const own = 1 + weightOfText(alias?.value ?? "");
    if (!field) return own;
    const type = getNamedType(field.type);
    const isLink = declarationsOf(field).compute && (isList(field) || declarationsOf(type).load);
    const resolving = methods.has(field) ? METHOD_WORK : isLink ? LINK_WORK : 0;
    return own + resolving + (isList(field) ? 0 : below(nodes, type));
  };
  const selectedIn = (set: SelectionSetNode | undefined, parent: Parent): Selected[] =>
    (set?.selections ?? []).flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return { node: selection, parent };
      const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
      const type = fragment?.typeCondition ? declared.getType(fragment.typeCondition.name.value) : parent;
      return selectedIn(fragment?.selectionSet, type);
    });
  /** A field that is selected twice is resolved once. */
  const below = (nodes: readonly FieldNode[], type: Parent): number => {
    const selected = nodes.flatMap(({ selectionSet }) => selectedIn(selectionSet, type));
    const byName = groupBy(selected, ({ node, parent }) => `${parent?.name} ${(node.alias ?? node.name).value}`);
    return sumOf([...byName.values()], (same) =>
      ofField(
        same.map(({ node }) => node),
        same[0]?.parent,
      ),
    );
  };
  return 1 + below(fieldNodes, declared.getType(getNamedType(returnType).name));
}

type ItemWork = (info: GraphQLResolveInfo) => number;

function remembering(workOf: ItemWork): ItemWork {
  const known = new WeakMap<object, number>();
  return (info) => {
    let work = known.get(info.fieldNodes);
    if (work === undefined) {
      work = workOf(info);
      known.set(info.fieldNodes, work);
    }
    return work;
  };
}

/** Mutations run one at a time, so each is judged alone. Adding them up would stop a document with half of it done. */
function chargingArguments(field: Field, isMutation: boolean, resolve: Resolver): Resolver {
  const { work } = declarationsOf(field);
  return (row, args, ctx, info) => {
    const budget = budgetOf(ctx);
    // A size that is out of range is left for the page to refuse by name.
    const page = typeof args.first === "number" ? PAGE_WORK + Math.max(0, Math.min(args.first, LARGEST_PAGE)) : 0;
    const units = INPUT_WORK * weightOf(args, budget.most) + page + (work?.(args as never, ctx) ?? 0);
    budget.spend(isMutation && units <= budget.most ? 0 : units);
    return resolve(row, args, ctx, info);
  };
}

function chargingItems(workOf: ItemWork, resolve: Resolver): Resolver {
  const charged = (items: unknown, ctx: Context, info: GraphQLResolveInfo): unknown => {
    if (Array.isArray(items) && items.length > 0) budgetOf(ctx).spend(items.length * workOf(info));
    return items;
  };
  return (row, args, ctx, info) => {
    const items = resolve(row, args, ctx, info);
    return items instanceof Promise ? items.then((found) => charged(found, ctx, info)) : charged(items, ctx, info);
  };
}

/** An error in a field that may be null stops nothing, so a long list could have one for each field of each item. */
function chargingErrors(resolve: Resolver): Resolver {
  return (row, args, ctx, info) => {
    try {
      return resolve(row, args, ctx, info);
    } catch (error) {
      const budget = budgetOf(ctx);
      if (budget.refusals >= MOST_REFUSALS) return null;
      budget.spend(ERROR_WORK);
      throw error;
    }
  };
}

function notingCommit(mutation: string, resolve: Resolver): Resolver {
  return async (root, args, ctx, info) => {
    const result = await resolve(root, args, ctx, info);
    const { id } = Object(result);
    const alias = info.fieldNodes[0]?.alias?.value;
    budgetOf(ctx).committed.push({ mutation, ...(alias && { alias }), ...(typeof id === "string" && { id }) });
    return result;
  };
}

function chargingEntities(workOf: ItemWork, resolve: Resolver): Resolver {
  return (root, args, ctx, info) => {
    budgetOf(ctx).spend((args.representations as unknown[]).length * (LINK_WORK + workOf(info)));
    return resolve(root, args, ctx, info);
  };
}

function mayBeForbidden(type: GraphQLObjectType, field: Field): boolean {
  const rule = declarationsOf(field).access ?? declarationsOf(type).access;
  return rule?.guards === "row" && rule !== everyone && rule !== withParent;
}

/**
 * Makes a subgraph's fields charge the operation's budget: for their arguments and declared work before they run, and
 * for their lists before the items are resolved. A plain column is paid for by the list above it, and is left alone.
 * `methods` are the declared fields that a resolver's method serves.
 */
export function meterFields(
  schema: GraphQLSchema,
  declared: GraphQLSchema,
  types: readonly GraphQLObjectType[],
  methods: ReadonlySet<object>,
): void {
  const workOf = remembering((info) => itemWork(declared, methods, info));
  for (const type of types) {
    const served = (schema.getType(type.name) as GraphQLObjectType).getFields();
    const isMutation = type === declared.getMutationType();
    const isRoot = isMutation || type === declared.getQueryType();
    for (const field of Object.values<Field>(type.getFields())) {
      const target = served[field.name] as Field;
      const plain = target.resolve ?? defaultFieldResolver;
      let resolve: Resolver = plain;
      if (isMutation) resolve = notingCommit(field.name, resolve);
      if (isList(field)) resolve = chargingItems(workOf, resolve);
      if (isRoot || field.args.length > 0 || declarationsOf(field).work)
        resolve = chargingArguments(field, isMutation, resolve);
      if (!isNonNullType(field.type) && mayBeForbidden(type, field)) resolve = chargingErrors(resolve);
      if (resolve !== plain) target.resolve = resolve;
    }
  }
  const queries = schema.getQueryType()?.getFields() ?? {};
  if (queries._entities?.resolve) queries._entities.resolve = chargingEntities(workOf, queries._entities.resolve);
}
