// Which parts of the schema an operation depends on. Every field is followed; arguments, input fields and enum values
// are followed once they are deprecated.
import {
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  separateOperations,
  TypeInfo,
  typeFromAST,
  visit,
  visitWithTypeInfo,
} from "graphql";
import type { ApiElement } from "#kernel";
import type { GraphRequest } from "#kernel/internal";
import type { WrittenOperation } from "../documents/operations";

interface Member {
  readonly name: string;
  readonly deprecationReason?: string | null;
}

const isDeprecated = (member: Member | null | undefined): boolean => member?.deprecationReason != null;

export function schemaElements(schema: GraphQLSchema): ApiElement[] {
  const named = (kind: ApiElement["kind"], name: string, { deprecationReason }: Member): ApiElement => ({
    kind,
    name,
    deprecationReason,
  });
  return Object.values(schema.getTypeMap()).flatMap((type) => {
    const members = (kind: ApiElement["kind"], all: readonly Member[]): ApiElement[] =>
      all.filter(isDeprecated).map((member) => named(kind, `${type}.${member.name}`, member));
    if (isIntrospectionType(type)) return [];
    if (isEnumType(type)) return members("enum_value", type.getValues());
    if (isInputObjectType(type)) return members("input_field", Object.values(type.getFields()));
    if (!isObjectType(type) && !isInterfaceType(type)) return [];
    return Object.values(type.getFields()).flatMap((field) => [
      named("field", `${type}.${field.name}`, field),
      ...field.args.filter(isDeprecated).map((one) => named("argument", `${type}.${field.name}(${one.name}:)`, one)),
    ]);
  });
}

function reachesDeprecated(input: GraphQLInputType, seen = new Set<unknown>()): boolean {
  const type = getNamedType(input);
  if (isEnumType(type)) return type.getValues().some(isDeprecated);
  if (!isInputObjectType(type) || seen.has(type)) return false;
  seen.add(type);
  return Object.values(type.getFields()).some((field) => isDeprecated(field) || reachesDeprecated(field.type, seen));
}

/** The value has been checked against its type. */
function addDeprecatedIn(value: unknown, input: GraphQLInputType, names: Set<string>): void {
  const type = getNamedType(input);
  if (Array.isArray(value)) for (const item of value) addDeprecatedIn(item, type, names);
  else if (isEnumType(type) && typeof value === "string" && isDeprecated(type.getValue(value)))
    names.add(`${type}.${value}`);
  else if (isInputObjectType(type) && value)
    for (const [key, inner] of Object.entries(value)) {
      const field = type.getFields()[key];
      if (isDeprecated(field)) names.add(`${type}.${key}`);
      if (field) addDeprecatedIn(inner, field.type, names);
    }
}

/** A field that a directive skips counts too, since the document would fail without it. */
function namesWrittenIn(schema: GraphQLSchema, { syntax, definition }: WrittenOperation): Set<string> {
  const names = new Set<string>();
  const types = new TypeInfo(schema);
  /** What is asked of an interface is asked of each of its types. */
  const addToField = (suffix: string): void => {
    const [parent, field] = [types.getParentType(), types.getFieldDef()];
    if (!parent || !field || isIntrospectionType(parent) || field.name.startsWith("__")) return;
    for (const type of [parent, ...(isInterfaceType(parent) ? schema.getPossibleTypes(parent) : [])])
      names.add(`${type}.${field.name}${suffix}`);
  };
  visit(
    separateOperations(syntax)[definition.name?.value ?? ""] as DocumentNode,
    visitWithTypeInfo(types, {
      [Kind.FIELD]: () => addToField(""),
      [Kind.ARGUMENT]({ name }) {
        if (isDeprecated(types.getArgument())) addToField(`(${name.value}:)`);
      },
      [Kind.OBJECT_FIELD]({ name }) {
        const type = getNamedType(types.getParentInputType());
        if (isInputObjectType(type) && isDeprecated(type.getFields()[name.value])) names.add(`${type}.${name.value}`);
      },
      [Kind.ENUM]({ value }) {
        if (isDeprecated(types.getEnumValue())) names.add(`${getNamedType(types.getInputType())}.${value}`);
      },
    }),
  );
  return names;
}

interface Footprint {
  readonly names: readonly string[];
  /** The variables that can carry something deprecated. Most operations have none. */
  readonly watched: readonly { readonly name: string; readonly type: GraphQLInputType }[];
}

/** Works out each operation's elements once, and keeps them as long as its document is cached. */
export class UsedElements {
  private readonly footprints = new WeakMap<OperationDefinitionNode, Footprint>();
  /** One array for each element, so that one that a variable carries has one counter. */
  private readonly singles = new Map<string, readonly string[]>();

  constructor(private readonly schema: GraphQLSchema) {}

  /** Lists of names, with no name twice. */
  in(written: WrittenOperation, variables: GraphRequest["variables"]): (readonly string[])[] {
    const { names, watched } = this.footprintOf(written);
    if (watched.length === 0) return [names];
    const sent = new Set<string>();
    for (const { name, type } of watched) addDeprecatedIn(variables?.[name], type, sent);
    return [names, ...[...sent].filter((name) => !names.includes(name)).map((name) => this.single(name))];
  }

  private single(name: string): readonly string[] {
    const names = this.singles.get(name) ?? [name];
    this.singles.set(name, names);
    return names;
  }

  private footprintOf(written: WrittenOperation): Footprint {
    const known = this.footprints.get(written.definition);
    if (known) return known;
    const watched = (written.definition.variableDefinitions ?? [])
      .map(({ variable, type }) => ({
        name: variable.name.value,
        type: typeFromAST(this.schema, type) as GraphQLInputType,
      }))
      .filter(({ type }) => reachesDeprecated(type));
    // Every footprint refers to the same copy of a name.
    const names = [...namesWrittenIn(this.schema, written)].flatMap((name) => this.single(name));
    const footprint = { names, watched };
    this.footprints.set(written.definition, footprint);
    return footprint;
  }
}
