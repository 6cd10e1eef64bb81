import { z } from "zod";
import { snakeCase } from "#kernel";
import { choice } from "../shapes";

// The contract and the graph say the same things in different spellings. These translate, and keep the types.

const OWN_SPELLINGS = {
  CHECKED_IN: "checked-in",
  CHECKED_OUT: "checked-out",
  NO_SHOW: "no-show",
  OUT_OF_ORDER: "ooo",
} as const;
const ENUM_FIELDS = ["status", "type", "kind", "method", "source", "change"] as const;

type Snake<Name> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${Snake<Rest>}`
  : Name;
type Camel<Name> = Name extends `${infer First}_${infer Rest}` ? `${First}${Capitalize<Camel<Rest>>}` : Name;
type Spelt<Value> = Value extends keyof typeof OWN_SPELLINGS
  ? (typeof OWN_SPELLINGS)[Value]
  : string extends Value
    ? string
    : Value extends string
      ? Lowercase<Value>
      : InContract<Value>;

type InContract<Value> = Value extends readonly (infer Item)[]
  ? InContract<Item>[]
  : Value extends { decimal: string } | { number: number }
    ? number
    : Value extends object
      ? {
          [Name in keyof Value as Snake<Name>]: Name extends (typeof ENUM_FIELDS)[number]
            ? Spelt<Value[Name]>
            : InContract<Value[Name]>;
        }
      : Value;

type InGraph<Value> = Value extends readonly (infer Item)[]
  ? InGraph<Item>[]
  : Value extends object
    ? { [Name in keyof Value as Camel<Name>]: InGraph<Value[Name]> }
    : Value;

function spelt(name: string, value: unknown): unknown {
  if (typeof value !== "string" || !ENUM_FIELDS.some((field) => field === name)) return toContract(value);
  return Object.hasOwn(OWN_SPELLINGS, value) ? Reflect.get(OWN_SPELLINGS, value) : value.toLowerCase();
}

/** Keys become snake_case and enums lower case. `{ decimal }` becomes an amount, and `{ number }` an id. */
export function toContract<Value>(value: Value): InContract<Value> {
  if (Array.isArray(value)) return value.map(toContract) as never;
  if (value === null || typeof value !== "object") return value as never;
  if ("decimal" in value) return Number(value.decimal) as never;
  if ("number" in value) return value.number as never;
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => [snakeCase(name), spelt(name, inner)]),
  ) as never;
}

/** Keys become camelCase. */
export function toGraph<Value>(value: Value): InGraph<Value> {
  if (Array.isArray(value)) return value.map(toGraph) as never;
  if (value === null || typeof value !== "object") return value as never;
  const camel = (name: string): string => name.replace(/_(.)/g, (_match, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [camel(name), toGraph(inner)])) as never;
}

/** As `choice`, for a status that the contract spells its own way. The graph's spelling is taken too. */
export function statusChoice<const Value extends string>(
  values: readonly [Value, ...Value[]],
): z.ZodType<Value, Spelt<Value>> {
  const spellings = values.map((value) => spelt("status", value)) as [string, ...string[]];
  const asSpelt = (given: unknown): unknown =>
    typeof given === "string" ? spelt("status", given.trim().toUpperCase()) : given;
  return z
    .preprocess(asSpelt, choice(spellings))
    .transform((chosen) => values[spellings.indexOf(chosen.toLowerCase())]) as never;
}
