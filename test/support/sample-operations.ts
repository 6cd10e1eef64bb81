import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from "graphql";

const SCALARS = {
  String: "text",
  Int: 1,
  Float: 1,
  Boolean: true,
  MinorUnits: 100,
  Date: "2030-06-01",
  DateTime: "2030-06-01T12:00:00Z",
};

/** A GraphQL literal of the type with only its required parts, and `$id` wherever an ID goes. */
export function literalOf(wrapped) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return `[${literalOf(type.ofType)}]`;
  if (isInputObjectType(type)) return `{ ${requiredOf(Object.values(type.getFields()))} }`;
  if (isEnumType(type)) return type.getValues()[0].name;
  return type.name === "ID" ? "$id" : JSON.stringify(SCALARS[type.name] ?? "text");
}

export function requiredOf(members) {
  return members
    .filter(({ type }) => isNonNullType(type))
    .map(({ name, type }) => `${name}: ${literalOf(type)}`)
    .join(", ");
}

/** The field with its required arguments, selecting enough to tell an empty answer from a full one. */
export function selectionOf(field) {
  const type = getNamedType(field.type);
  const isConnection = isObjectType(type) && "totalCount" in type.getFields();
  const inner = isConnection ? "{ totalCount nodes { __typename } }" : "{ __typename }";
  const args = requiredOf(field.args);
  return `${field.name}${args && `(${args})`} ${isLeafType(type) ? "" : inner}`;
}
