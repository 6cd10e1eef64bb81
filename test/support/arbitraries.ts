import fc from "fast-check";
import { getNullableType, isEnumType, isInputObjectType, isListType, isNonNullType } from "graphql";

const AWKWARD_TEXT = [
  ...["", " ", "\u0000", "\ud800", "%_\\'\"", "<b>&\r\n", "名前🎟️", "x".repeat(5000), "__proto__", "constructor"],
  ...["-1", "0", "1e400", "2147483648", "99999999999999999999", "0000-01-01", "9999-12-31", "2030-02-30"],
  ...["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "24:00", "00000000-0000-0000-0000-000000000000"],
];
const AWKWARD_NUMBERS = [-1, 0, 0.005, 2 ** 31 - 1, 2 ** 31, Number.MAX_SAFE_INTEGER, -(2 ** 53), 1e308];

export const awkwardText = fc.constantFrom(...AWKWARD_TEXT);
const awkwardNumber = fc.constantFrom(...AWKWARD_NUMBERS);
const awkwardValue = fc.oneof(awkwardText, awkwardNumber, fc.constantFrom(null, undefined, true, [], {}, [null], [[]]));

const mostly = (usual, rare, odds = 8) => fc.oneof({ arbitrary: usual, weight: odds }, { arbitrary: rare, weight: 1 });

/** A value that the JSON Schema allows or nearly allows. */
function valueFor(schema = {}) {
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map(valueFor));
  if (schema.type === "integer" || schema.type === "number") return awkwardNumber;
  if (schema.type === "array") return fc.array(valueFor(schema.items), { maxLength: 2 });
  if (schema.properties)
    return fc.record(
      Object.fromEntries(Object.entries(schema.properties).map(([name, inner]) => [name, valueFor(inner)])),
    );
  return schema.type === "boolean" ? fc.boolean() : awkwardText;
}

/** The example with one part, at any depth, replaced or added. */
export function spoilt(example, schema = {}) {
  const shape = schema.anyOf?.[0] ?? schema;
  const replacement = mostly(valueFor(shape), awkwardValue, 2);
  const names = example && typeof example === "object" ? Object.keys({ ...shape.properties, ...example }) : [];
  if (names.length === 0) return replacement;
  const withOne = (name) =>
    spoilt(example[name], shape.items ?? shape.properties?.[name]).map((value) =>
      Array.isArray(example) ? example.with(Number(name), value) : { ...example, [name]: value },
    );
  return mostly(fc.oneof(...names.map(withOne)), replacement);
}

const TEXT_BY_NAME = [
  [/email/i, "guest@example.com"],
  [/currency/i, "IDR"],
  [/timezone/i, "Asia/Jakarta"],
  [/time$|^opens?|^closes?/i, "09:00"],
  [/period/i, "2030-01"],
  [/phone/i, "+62 812 0000 0000"],
];

function plausible(type, name, idsFor) {
  switch (type.name) {
    case "ID":
      return fc.constantFrom(...idsFor(name));
    case "Boolean":
      return fc.boolean();
    case "Date":
      return fc.constant(/out|to$|end|until/i.test(name) ? "2030-01-23" : "2030-01-21");
    case "DateTime":
      return fc.constant(/end|to$|until|expires/i.test(name) ? "2030-01-21T05:00:00Z" : "2030-01-21T04:00:00Z");
    case "String":
      return fc
        .nat(99_999)
        .map((number) => TEXT_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? `text${number}`);
    default:
      return fc.integer({ min: 1, max: 3 });
  }
}

/** Values for GraphQL arguments or input fields: mostly plausible, so that they reach the rules behind the schema. */
export function valuesFor(members, idsFor) {
  const arbitraryOf = (wrapped, name) => {
    const type = getNullableType(wrapped);
    if (isListType(type))
      return mostly(fc.array(arbitraryOf(type.ofType, name), { minLength: 1, maxLength: 2 }), fc.constant([]));
    if (isInputObjectType(type)) return valuesFor(Object.values(type.getFields()), idsFor);
    if (isEnumType(type)) return fc.constantFrom(...type.getValues().map((value) => value.name));
    return mostly(plausible(type, name, idsFor), /Int|Float|Minor/.test(type.name) ? awkwardNumber : awkwardText);
  };
  const memberOf = ({ name, type }) =>
    isNonNullType(type)
      ? arbitraryOf(type, name)
      : fc.oneof(fc.constant(undefined), mostly(arbitraryOf(type, name), fc.constant(null), 3));
  return fc.record(Object.fromEntries(members.map((member) => [member.name, memberOf(member)])));
}
