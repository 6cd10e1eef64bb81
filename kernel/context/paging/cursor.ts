import { z } from "zod";
import { invalidField } from "../../values/errors";

const SORT_VALUES = {
  uuid: z.guid(),
  timestamptz: z.iso.datetime().regex(/^[1-9]/),
  date: z.iso.date().regex(/^[1-9]/),
  integer: z.int32(),
  bigint: z.int(),
  float8: z.number(),
  boolean: z.boolean(),
  text: z.string().refine((value) => !value.includes("\0")),
} as const;

export type SortType = keyof typeof SORT_VALUES;

export function writeCursor(values: readonly unknown[]): string {
  return Buffer.from(JSON.stringify(values)).toString("base64url");
}

function decode(cursor: string): unknown {
  try {
    return JSON.parse(Buffer.from(cursor, "base64url").toString());
  } catch {
    return null;
  }
}

/** The sort values in a cursor, checked so that a forged one cannot make the query fail. */
export function readCursor(cursor: string, types: readonly SortType[]): unknown[] {
  const values = decode(cursor);
  const fits =
    Array.isArray(values) &&
    values.length === types.length &&
    types.every((type, index) => SORT_VALUES[type].safeParse(values[index]).success);
  if (!fits) throw invalidField("after", "is not a cursor of this list");
  return values;
}
