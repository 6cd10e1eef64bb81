import { z } from "zod";
import { invalidField } from "../values/errors";
import { defineInput } from "./input-types";
import { line, prose } from "./inputs";

/** A value that a client keeps with a record, and that Foyer does not interpret. */
export interface CustomValue {
  readonly key: string;
  readonly json: string;
}

const MOST_VALUES = 100;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export const customValues: z.ZodType<CustomValue[]> = z
  .array(
    defineInput("CustomValueInput", "A value for a client's own use.", {
      key: line(100).describe("Its name."),
      json: prose(10_000).refine(isJson, "must be JSON text").describe("Its value as JSON text. `null` removes it."),
    }),
  )
  .max(MOST_VALUES, `must have at most ${MOST_VALUES} items`);

/** Keys that the changes leave out stay. */
export function mergeCustomValues(
  current: readonly CustomValue[],
  changes: readonly CustomValue[] | undefined,
  field: string,
): CustomValue[] {
  const byKey = new Map([...current, ...(changes ?? [])].map((value) => [value.key, value]));
  const merged = [...byKey.values()].filter(({ json }) => json !== "null");
  if (merged.length > MOST_VALUES) throw invalidField(field, `must have at most ${MOST_VALUES} items in all`);
  return merged;
}
