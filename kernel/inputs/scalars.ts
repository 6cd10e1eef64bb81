import { GraphQLError, GraphQLScalarType, valueFromASTUntyped } from "graphql";
import { z } from "zod";
import { withoutFloatError } from "../values/money";
import { instantText } from "./instant-text";

function defineScalar<Value>(
  name: string,
  description: string,
  expected: string,
  read: z.ZodType<Value>,
  write: (value: Value) => unknown,
): GraphQLScalarType {
  const parseValue = (value: unknown): Value => {
    const result = read.safeParse(value);
    if (!result.success) throw new GraphQLError(`must be ${expected}`);
    return result.data;
  };
  return new GraphQLScalarType({
    name,
    description,
    parseValue,
    parseLiteral: (node) => parseValue(valueFromASTUntyped(node)),
    serialize: (value) => write(value as Value),
  });
}

export const DateTimeScalar: GraphQLScalarType = defineScalar(
  "DateTime",
  "An instant in RFC 3339 form. Input may carry any offset; output is in UTC.",
  "a real date and time with an offset, such as 2030-05-01T20:00:00-03:00",
  z
    .string()
    .trim()
    .toUpperCase()
    .transform((text) => text.replace(/^(.{10}) /, "$1T").replace(/([+-]\d\d)(\d\d)$/, "$1:$2"))
    .pipe(z.union([z.iso.datetime({ offset: true }), z.iso.datetime({ offset: true, precision: -1 })]))
    .transform((text) => new Date(text)),
  instantText,
);

export const DateScalar: GraphQLScalarType = defineScalar(
  "Date",
  "A calendar date as YYYY-MM-DD, in the business's own time zone.",
  "a real date as YYYY-MM-DD",
  z.string().trim().pipe(z.iso.date()),
  (date) => date,
);

export const MinorUnitsScalar: GraphQLScalarType = defineScalar(
  "MinorUnits",
  "A whole number of a currency's smallest unit, such as cents (whole rupiah for IDR). It may exceed 32 bits.",
  "a whole number of minor units",
  z.number().overwrite(withoutFloatError).int(),
  (amount) => amount,
);

/** The name of a file that waits in the blob store. Only Foyer's own routes have one to give. */
export const STAGED_FILE = /^staged:([0-9a-f-]{36}):(\d+)$/;

export const FileContentScalar: GraphQLScalarType = defineScalar(
  "FileContent",
  "A file's bytes in base64. It counts towards the limit on a request's size.",
  "a file's bytes in base64",
  z.string().refine((text) => /^[\w+/-]*={0,2}$/.test(text) || STAGED_FILE.test(text)),
  (content) => content,
);

export const SCALARS: readonly GraphQLScalarType[] = [DateTimeScalar, DateScalar, MinorUnitsScalar, FileContentScalar];
