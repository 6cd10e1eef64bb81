import { MapperKind, mapSchema } from "@graphql-tools/utils";
import {
  type DocumentNode,
  execute,
  type GraphQLField,
  GraphQLList,
  type GraphQLNamedType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isAbstractType,
  isListType,
  isObjectType,
  isRequiredArgument,
  parse,
} from "graphql";
import { type Context, Failure } from "#kernel";
import { type BuiltSubgraph, declarationsOf } from "#kernel/internal";
import { type Ids, madeUpArguments } from "./made-up-arguments";

export type Field = GraphQLField<never, Context>;

export interface Outcome {
  readonly data: unknown;
  /** Each as its code and message. */
  readonly errors: readonly string[];
}

function nullable(wrapped: GraphQLOutputType): GraphQLOutputType {
  const type = getNullableType(wrapped);
  return isListType(type) ? new GraphQLList(nullable(type.ofType)) : type;
}

const lenient = new WeakMap<GraphQLSchema, GraphQLSchema>();

/** Every field is nullable in it, so that one that is refused cannot hide a neighbour that leaks. */
export function lenientSchema(schema: GraphQLSchema): GraphQLSchema {
  const made =
    lenient.get(schema) ??
    mapSchema(schema, { [MapperKind.COMPOSITE_FIELD]: (field) => ({ ...field, type: nullable(field.type) }) });
  lenient.set(schema, made);
  return made;
}

/** All of a value, but only the id of an entity, whose fields are tried on their own. */
function everythingOf(schema: GraphQLSchema, type: GraphQLNamedType, within: readonly object[] = []): string {
  if (isAbstractType(type))
    return `{ __typename ${schema.getPossibleTypes(type).map((own) => `... on ${own} ${everythingOf(schema, own, within)}`)} }`;
  if (!isObjectType(type)) return "";
  if (declarationsOf(type).load) return "{ id }";
  const fields = Object.values(type.getFields())
    .filter(({ args, type: own }) => !args.some(isRequiredArgument) && ![type, ...within].includes(getNamedType(own)))
    // A connection's edges repeat its nodes.
    .filter(({ name }) => !(name === "edges" && "nodes" in type.getFields()))
    .map(({ name, type: own }) => `${name} ${everythingOf(schema, getNamedType(own), [...within, type])}`);
  return `{ __typename ${fields} }`;
}

/** One field of a subgraph, ready to be asked for. It runs past the gateway, as another router could send it. */
export class Call {
  private readonly document: DocumentNode;

  constructor(
    private readonly subgraph: BuiltSubgraph,
    /** `Query`, `Mutation` or an entity's name. */
    readonly parent: string,
    readonly field: Field,
    readonly given: unknown,
  ) {
    const { name, args, type } = field;
    const list = (items: readonly string[]): string => (items.length > 0 ? `(${items})` : "");
    const all = everythingOf(subgraph.declared, getNamedType(type));
    // A mutation's result is new each time, so only its presence can be compared.
    const selection = parent === "Mutation" && all ? "{ __typename }" : all;
    const call = `value: ${name}${list(args.map((arg) => `${arg.name}: $${arg.name}`))} ${selection}`;
    const variables = args.map(
      (arg) => `$${arg.name}: ${isRequiredArgument(arg) ? arg.type : getNullableType(arg.type)}`,
    );
    this.document = parse(
      parent === "Query" || parent === "Mutation"
        ? `${parent.toLowerCase()} ${list(variables)} { ${call} }`
        : `query (${[...variables, "$_all: [_Any!]!"]}) { _entities(representations: $_all) { ... on ${parent} { ${call} } } }`,
    );
  }

  get place(): string {
    return `${this.parent}.${this.field.name}`;
  }

  async run(ctx: Context, ids: Ids = {}, more: object = {}): Promise<Outcome> {
    const { data, errors = [] } = await execute({
      schema: lenientSchema(this.subgraph.schema),
      document: this.document,
      variableValues: { ...madeUpArguments(this.field.args, ids, this.given), ...more },
      contextValue: ctx.as(ctx.actor),
    });
    return {
      data: data?._entities ?? data?.value ?? null,
      errors: errors.map(
        ({ originalError, message }) =>
          `${originalError instanceof Failure ? originalError.code : "ERROR"}: ${message}`,
      ),
    };
  }

  /** An entity's field on each of these rows. It is null where the row is missing or the field is refused. */
  async valuesOn(ctx: Context, rowIds: readonly string[]): Promise<unknown[]> {
    const { data, errors } = await this.run(ctx, {}, { _all: rowIds.map((id) => ({ __typename: this.parent, id })) });
    if (!Array.isArray(data)) throw new Error(`${this.place} could not be asked for: ${errors[0]}`);
    return data.map((entity) => entity?.value ?? null);
  }
}

/** For comparing an answer about one id with one about another. */
export function withoutIds(answer: unknown, id = ""): string {
  const text = JSON.stringify(answer).replace(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, "ID");
  return /^\d+$/.test(id) ? text.replace(/\d+/g, "0") : text;
}
