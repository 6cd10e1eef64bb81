// Clients send keys that a route does not declare. Most are ignored. These are the two kinds that are not.
import { z } from "zod";
import { Failure, type FieldProblem, invalid, isRecord } from "#kernel";
import type { MostByDefault, Route } from "./route";

type Path = FieldProblem["path"];

/** The object or list that a schema reads, inside whatever makes it optional or transforms it. */
function containerOf(schema: z.core.$ZodType | undefined): z.core.$ZodType | undefined {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return containerOf(schema.unwrap());
  if (!(schema instanceof z.ZodPipe)) return schema;
  return containerOf(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
}

function itemOf(schema: z.core.$ZodType | undefined): z.core.$ZodType | undefined {
  const list = containerOf(schema);
  return list instanceof z.ZodArray ? list.element : undefined;
}

function fieldsOf(schema: z.core.$ZodType | undefined): Readonly<Record<string, z.core.$ZodType>> {
  const object = containerOf(schema);
  return object instanceof z.ZodObject ? object.shape : {};
}

/** Reads one request by its route's aliases, and notes those that it used. */
export class Aliases {
  private readonly used = new Map<string | number, string>();

  constructor(private readonly declared: Route["aliases"]) {}

  /** The value with each alias moved to its key, wherever the schema has that key. A key outranks its aliases. */
  resolve(schema: z.core.$ZodType | undefined, value: unknown): unknown {
    if (!this.declared || !schema) return value;
    if (Array.isArray(value)) return value.map((item) => this.resolve(itemOf(schema), item));
    if (!isRecord(value)) return value;
    const resolved = { ...value };
    for (const [key, field] of Object.entries(fieldsOf(schema))) {
      const isLeftOut = value[key] == null || value[key] === "";
      const alias = isLeftOut ? this.declared[key]?.find((name) => value[name] != null) : undefined;
      if (alias) this.used.set(key, alias);
      if (alias || key in value) resolved[key] = this.resolve(field, value[alias ?? key]);
    }
    return resolved;
  }

  /** A faulty field's path as the request spelt it. */
  asSent(path: Path): Path {
    return path.map((part) => this.used.get(part) ?? part);
  }
}

const AMOUNT_WORDS = /amount|value|valor|total|cents|percent/i;

/** The path of a key, at any depth, that the schema does not have and that seems to give an amount. */
function strayAmountIn(schema: z.core.$ZodType | undefined, value: unknown): Path | null {
  if (!Array.isArray(value) && !isRecord(value)) return null;
  const fields = fieldsOf(schema);
  for (const [key, inner] of Object.entries(value)) {
    const isDeclared = Object.hasOwn(fields, key);
    if (!isDeclared && inner !== null && AMOUNT_WORDS.test(key)) return [key];
    const rest = strayAmountIn(isDeclared ? fields[key] : itemOf(schema), inner);
    if (rest) return [key, ...rest];
  }
  return null;
}

function adviceOf(most: MostByDefault): string {
  return "amount" in most ? `give the amount as ${most.amount} in the body` : most.advice;
}

/** For the OpenAPI document. */
export function describeMostByDefault(most: MostByDefault): string {
  const words = AMOUNT_WORDS.source.split("|").join(", ");
  const when = "amount" in most ? "An" : `${most.condition}, an`;
  return `${when} unknown key with any of the words ${words} in its name is refused: ${adviceOf(most)}.`;
}

/** Ignoring an amount under the wrong key would move the most money, where the caller asked for less. */
export function refuseStrayAmount(route: Route, sent: { body: unknown; query: unknown }, body: unknown): void {
  const most = route.mostByDefault;
  if (!most || ("appliesTo" in most && !most.appliesTo(body))) return;
  const echoed = "echoed" in most ? most.echoed : undefined;
  const own = Object.fromEntries(Object.entries(Object(sent.body)).filter(([key]) => !echoed?.includes(key)));
  const path = strayAmountIn(route.body, own) ?? strayAmountIn(route.query, { ...Object(sent.query) });
  if (!path) return;
  const { message, facts } = invalid([{ path, message: `is not a key of this request; ${adviceOf(most)}` }]);
  throw new Failure("invalid", "MALFORMED_BODY", message, facts);
}
