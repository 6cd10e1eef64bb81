// A module is written as if it had a subgraph to itself, with `foreignEntity` for others' types. When modules share
// one, this does within it what the gateway does between subgraphs.
import {
  defaultFieldResolver,
  type GraphQLField,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  type GraphQLObjectType,
  GraphQLSchema,
  type GraphQLType,
  getNamedType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
} from "graphql";
import type { Context } from "../context/context";
import type { Reference } from "./decorators";
import { declarationsOf, isVisibleTo } from "./guard";

type Field = GraphQLField<unknown, Context>;

/** Whether it came from `foreignEntity`. */
export function isForeign(type: GraphQLNamedType): boolean {
  const { load, access } = declarationsOf(type);
  return load !== undefined && access === undefined;
}

/** The field returns `{ id }` and counts on someone else to fetch the row. */
function followLinks(field: Field, owned: GraphQLObjectType): void {
  const { resolve = defaultFieldResolver } = field;
  const [{ load }, isVisible] = [declarationsOf(owned), isVisibleTo(owned)];
  const follow = async (ctx: Context, pending: unknown): Promise<unknown> => {
    const link = await pending;
    if (Array.isArray(link)) return Promise.all(link.map((item) => follow(ctx, item)));
    const row = link && (await load?.(ctx, (link as Reference).id));
    return row && isVisible(ctx.actor, row) ? row : null;
  };
  field.resolve = (row, args, ctx, info) => follow(ctx, resolve(row, args, ctx, info));
}

/** Added fields count on their own module's loader, which may keep a row from the caller, and on no other module's. */
function loadRootsFirst(foreign: GraphQLObjectType): void {
  const { load } = declarationsOf(foreign);
  for (const field of Object.values<Field>(foreign.getFields()).filter(({ name }) => name !== "id")) {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = async (root, args, ctx, info) => {
      const row = await load?.(ctx, (root as Reference).id);
      return row ? resolve(row, args, ctx, info) : null;
    };
    field.extensions = { ...field.extensions, isAdded: true };
  }
  foreign.extensions = { ...foreign.extensions, load: async (_ctx: Context, id: string) => ({ id }) };
}

function rewire(type: GraphQLNamedType, kept: ReadonlyMap<string, GraphQLNamedType>): void {
  const same = <Type extends GraphQLType>(given: Type): Type => {
    if (isListType(given)) return new GraphQLList(same(given.ofType)) as Type;
    if (isNonNullType(given)) return new GraphQLNonNull(same(given.ofType)) as Type;
    return kept.get((given as GraphQLNamedType).name) as Type;
  };
  const replaceEach = (types: readonly GraphQLNamedType[]): void => void Object.assign(types, types.map(same));
  if (isUnionType(type)) replaceEach(type.getTypes());
  if (isInputObjectType(type)) for (const field of Object.values(type.getFields())) field.type = same(field.type);
  if (!isObjectType(type) && !isInterfaceType(type)) return;
  replaceEach(type.getInterfaces());
  for (const field of Object.values<Field>(type.getFields())) {
    const [before, after] = [getNamedType(field.type), getNamedType(same(field.type))];
    if (isForeign(before) && !isForeign(after)) followLinks(field, after as GraphQLObjectType);
    field.type = same(field.type);
    for (const argument of field.args) argument.type = same(argument.type);
  }
}

/** It takes the schemas' types for its own. Types of one name must be alike, as the check at start makes sure. */
export function joinSchemas(schemas: readonly GraphQLSchema[]): GraphQLSchema {
  if (schemas.length === 1) return schemas[0] as GraphQLSchema;
  const all = schemas
    .flatMap((schema) => Object.values(schema.getTypeMap()))
    .filter(({ name }) => !name.startsWith("__"));
  const kept = new Map<string, GraphQLNamedType>();
  for (const type of [...all.filter((each) => !isForeign(each)), ...all])
    if (!kept.has(type.name)) kept.set(type.name, type);

  for (const type of all) rewire(type, kept);
  for (const type of all.filter(isObjectType).filter(isForeign))
    if (all.some((other) => other !== type && other.name === type.name)) loadRootsFirst(type);
  for (const type of all.filter(isObjectType)) {
    const fields = (kept.get(type.name) as GraphQLObjectType).getFields();
    for (const field of Object.values(type.getFields())) fields[field.name] ??= field;
  }
  const [query, mutation, subscription] = ["Query", "Mutation", "Subscription"].map(
    (name) => kept.get(name) as GraphQLObjectType | undefined,
  );
  return new GraphQLSchema({ query, mutation, subscription, types: [...kept.values()] });
}
