import { randomUUID } from "node:crypto";
import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
} from "graphql";

type Member = GraphQLArgument | GraphQLInputField;

/** Ids by their arguments' paths, such as `input.stationId`. */
export type Ids = Readonly<Record<string, string>>;

export interface IdArgument {
  readonly path: string;
  readonly isRequired: boolean;
}

export const MADE_UP_SCALARS: Readonly<Record<string, unknown>> = {
  String: "text",
  Int: 1,
  Float: 1,
  Boolean: true,
  MinorUnits: 100,
  Date: "2030-06-01",
  DateTime: "2030-06-01T12:00:00Z",
};

const isRequired = ({ type, defaultValue }: Member): boolean => isNonNullType(type) && defaultValue === undefined;

/** Every place in the arguments that takes an id, at any depth. One that is given counts as required, whatever its value. */
export function idArgumentsOf(
  members: readonly Member[],
  given?: unknown,
  within: readonly object[] = [],
): IdArgument[] {
  return members.flatMap((member) => {
    const type = getNamedType(member.type);
    const [own] = [Object(given)[member.name]].flat();
    const isNeeded = isRequired(member) || own !== undefined;
    if (type.name === "ID") return [{ path: member.name, isRequired: isNeeded }];
    if (!isInputObjectType(type) || within.includes(type)) return [];
    return idArgumentsOf(Object.values(type.getFields()), own, [...within, type]).map((inner) => ({
      path: `${member.name}.${inner.path}`,
      isRequired: inner.isRequired && isNeeded,
    }));
  });
}

const NO_ROW = randomUUID();

/** An id of the same form that names nothing. */
export function missingLike(id = ""): string {
  return /^\d+$/.test(id) ? "2147483000" : NO_ROW;
}

function madeUpValue(wrapped: GraphQLInputType, path: string, ids: Ids, given: unknown): unknown {
  const type = getNullableType(wrapped);
  if (isListType(type))
    return (Array.isArray(given) ? given : [given]).map((item) => madeUpValue(type.ofType, path, ids, item));
  if (isInputObjectType(type)) return madeUpArguments(Object.values(type.getFields()), ids, given, `${path}.`);
  if (type.name === "ID") return ids[path] ?? missingLike();
  return given ?? (isEnumType(type) ? type.getValues()[0]?.name : (MADE_UP_SCALARS[type.name] ?? "text"));
}

/** The values that are given and the ids, with whatever else is required made up. */
export function madeUpArguments(
  members: readonly Member[],
  ids: Ids,
  given: unknown,
  prefix = "",
): Record<string, unknown> {
  const holdsId = (path: string): boolean => Object.keys(ids).some((own) => `${own}.`.startsWith(`${path}.`));
  return Object.fromEntries(
    members
      .filter((member) => isRequired(member) || member.name in Object(given) || holdsId(prefix + member.name))
      .map(({ name, type }) => [name, madeUpValue(type, prefix + name, ids, Object(given)[name])]),
  );
}
