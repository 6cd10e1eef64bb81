import { getNullableType, isEnumType, isInputObjectType, isListType, isNonNullType } from "graphql";
import { MADE_UP_SCALARS } from "../../testing/isolation/made-up-arguments";

/** A GraphQL literal of the type with only its required parts, and `$id` wherever an ID goes. */
export function literalOf(wrapped) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return `[${literalOf(type.ofType)}]`;
  if (isInputObjectType(type)) return `{ ${requiredOf(Object.values(type.getFields()))} }`;
  if (isEnumType(type)) return type.getValues()[0].name;
  return type.name === "ID" ? "$id" : JSON.stringify(MADE_UP_SCALARS[type.name] ?? "text");
}

export function requiredOf(members) {
  return members
    .filter(({ type }) => isNonNullType(type))
    .map(({ name, type }) => `${name}: ${literalOf(type)}`)
    .join(", ");
}
