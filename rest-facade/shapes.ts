import { z } from "zod";
import { withoutFloatError } from "#kernel";

// Pieces of request and reply schemas that any contract can use.

export function lower<Text extends string>(text: Text): Lowercase<Text> {
  return text.toLowerCase() as Lowercase<Text>;
}

export function upper<Text extends string>(text: Text): Uppercase<Text> {
  return text.toUpperCase() as Uppercase<Text>;
}

/** One of the values in any letter case, read as the GraphQL enum value of the same name. */
export function choice<const Value extends string>(
  values: readonly [Value, ...Value[]],
): z.ZodType<Uppercase<Value>, Value> {
  const asListed = (given: unknown): unknown =>
    values.find((value) => typeof given === "string" && lower(value) === lower(given.trim())) ?? given;
  const listed = z.enum(values, {
    error: ({ input }) => (input == null ? "is required" : `must be one of ${values.join(", ")}`),
  });
  return z.preprocess(asListed, listed).transform(upper) as z.ZodType<Uppercase<Value>, Value>;
}

export function queryInteger(least: number, most: number): z.ZodType<number> {
  const message = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(
    (given) => (typeof given === "string" ? Number(given) : given),
    z.int(message).min(least, message).max(most, message),
  );
}

/** An amount in a request, such as cents. */
export const minorUnits: z.ZodNumber = z.number().overwrite(withoutFloatError).int();

// The graph parses dates, so these only document the format.
export const dateTime: z.ZodString = z.string().meta({ format: "date-time" });
export const date: z.ZodString = z.string().meta({ format: "date" });
export const uuid: z.ZodString = z.string().meta({ format: "uuid" });
