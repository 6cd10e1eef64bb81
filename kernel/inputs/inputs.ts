import { IANAZone, Settings } from "luxon";
import { Float, ID, Int } from "type-graphql";
import { z } from "zod";
import { invalid, invalidField } from "../values/errors";
import { LONGEST_ADDRESS, mailboxOf, storedSpelling } from "../values/mailbox";
import type { InUnitOfWork } from "../values/managed";
import { isCurrency, MAX_AMOUNT, withoutFloatError } from "../values/money";
import { exposedAs } from "./input-types";
import { DateScalar, DateTimeScalar, MinorUnitsScalar } from "./scalars";

// The building blocks of every use case's input. Each knows its GraphQL type, so an input is declared once.

const CONTROL_CHARACTER = /\p{Cc}/u;

/** Unicode's own bound for real text is 30. */
const MOST_MARKS = 100;
const PILED_MARKS = new RegExp(`(?<!\\p{M})\\p{M}{${MOST_MARKS + 1}}`, "u");
/** The most UTF-16 units that NFC makes into one. */
const MOST_COMPOSED = 4;

/** Normalising a run of combining marks takes the square of its length, so such text is refused first. */
function boundedText(most: number): z.ZodString {
  const tooLong = `must be at most ${most} characters`;
  return z
    .string()
    .trim()
    .check((given) => {
      const { value: input, issues } = given;
      const refuse = (message: string): unknown => issues.push({ code: "custom", input, message, continue: false });
      if (input.length > most * MOST_COMPOSED) refuse(tooLong);
      else if (input.length > MOST_MARKS && PILED_MARKS.test(input))
        refuse(`must have at most ${MOST_MARKS} combining marks in a row`);
    })
    .normalize("NFC")
    .max(most, tooLong)
    .refine((value) => value.isWellFormed(), "must be valid Unicode");
}

/** A value with all its text trimmed and normalised, as validation will leave it. Text that it will refuse stays. */
export function withPlainText(value: unknown): unknown {
  if (typeof value === "string") return PILED_MARKS.test(value) ? value : value.trim().normalize("NFC");
  if (Array.isArray(value)) return value.map(withPlainText);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withPlainText(inner)]));
}

/** An object of keys and values, unlike a list, a date or a file's bytes. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** One line of text, trimmed and normalised. */
export function line(most: number): z.ZodString {
  return boundedText(most)
    .min(1, "must not be empty")
    .refine((value) => !CONTROL_CHARACTER.test(value), "must be one line, without control characters");
}

/** Free text, which may be empty or span lines. */
export function prose(most: number): z.ZodString {
  return boundedText(most).refine(
    (value) => !CONTROL_CHARACTER.test(value.replace(/[\t\r\n]/g, "")),
    "must not contain control characters",
  );
}

export function integer(least: number, most: number): z.ZodNumber {
  return exposedAs(z.number().int().min(least, `must be at least ${least}`).max(most, `must be at most ${most}`), Int);
}

export function minorUnits(least = 0, most: number = MAX_AMOUNT): z.ZodNumber {
  return exposedAs(integer(least, most), MinorUnitsScalar);
}

export function percentage(most: number): z.ZodNumber {
  const inHundredths = (value: number): number => withoutFloatError(value * 100);
  const schema = z
    .number()
    .overwrite((value) => (Number.isInteger(inHundredths(value)) ? inHundredths(value) / 100 : value))
    .min(0, "must be at least 0")
    .max(most, `must be at most ${most}`);
  return exposedAs(
    schema.refine((value) => Number(value.toFixed(2)) === value, "must have at most two decimals"),
    Float,
  );
}

export function listOf<Item extends z.ZodType>(item: Item, most: number): z.ZodArray<Item> {
  return z.array(item).min(1, "must not be empty").max(most, `must have at most ${most} items`);
}

const OUT_OF_RANGE = "must lie between the years 1900 and 2999";
const NOT_AN_ADDRESS = "must be an e-mail address";

export const id: z.ZodString = exposedAs(z.string().trim().toLowerCase(), ID);
export const flag: z.ZodBoolean = z.boolean();
/** For an edit, which may send back a bad address that is already stored. Check it with `requireAddress`. */
export const storedOrNewAddress: z.ZodString = line(LONGEST_ADDRESS).overwrite(storedSpelling);
export const emailAddress: z.ZodString = storedOrNewAddress.refine((text) => mailboxOf(text) !== null, NOT_AN_ADDRESS);

/** Refuses a bad address, unless it is the one that is stored. */
export function requireAddress(given: string | null | undefined, stored: string | null, path = "input.email"): void {
  if (given && given !== stored && mailboxOf(given) === null) throw invalidField(path, NOT_AN_ADDRESS);
}

export const webUrl: z.ZodString = line(2000).refine(
  (value) => /^https?:$/.test(URL.parse(value)?.protocol ?? ""),
  "must be an http or https URL",
);
export const currencyCode: z.ZodString = z
  .string()
  .trim()
  .toUpperCase()
  .refine(isCurrency, "must be an ISO 4217 currency code");

/** More than there are zones. */
const MOST_ZONE_SPELLINGS = 1000;
const zoneSpellings = new Set<string>();

/** Luxon keeps a formatter for ever for each spelling of a zone, and any mix of letter case is valid. */
function isZone(name: string): boolean {
  if (zoneSpellings.has(name)) return true;
  if (!/^[a-z]/i.test(name) || !IANAZone.isValidZone(name)) return false;
  if (zoneSpellings.size >= MOST_ZONE_SPELLINGS) {
    zoneSpellings.clear();
    Settings.resetCaches();
  }
  zoneSpellings.add(name);
  return true;
}

export const timeZone: z.ZodString = line(64).refine(isZone, "must be an IANA time zone, such as America/Sao_Paulo");
export const instant: z.ZodType<Date> = exposedAs(
  z.date().min(new Date("1900-01-01"), OUT_OF_RANGE).max(new Date("3000-01-01"), OUT_OF_RANGE),
  DateTimeScalar,
);
export const calendarDate: z.ZodString = exposedAs(z.string().regex(/^(19|2)/, OUT_OF_RANGE), DateScalar);

/** May be left out; null means the same. */
export function optional<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema> | undefined>> {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

/** For changes: left out keeps the value, null clears it. */
export function clearable<Schema extends z.ZodType>(schema: Schema): z.ZodOptional<z.ZodNullable<Schema>> {
  return schema.nullable().optional();
}

/** Copies the fields that the caller gave onto a row. */
export function applyChanges<Row extends InUnitOfWork>(row: Row, changes: Partial<NoInfer<Row>>): Row {
  return Object.assign(row, definedOnly(changes));
}

export function definedOnly<Values extends object>(values: Values): Partial<Values> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<Values>;
}

type Parsing = z.core.ParseContextInternal<z.core.$ZodIssue>;
const EVERY_PROBLEM: Parsing = { error: (issue) => (issue.input == null ? "is required" : undefined) };
const FIRST_PROBLEM: Parsing = { ...EVERY_PROBLEM, abortEarly: true };
/** A body of 2 MB can hold two million problems, and listing them all takes over a gigabyte. */
const MOST_ITEMS_EXPLAINED = 1000;

function listItemsIn(value: unknown): number {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return 0;
  const isList = Array.isArray(value);
  let count = isList ? value.length : 0;
  for (const inner of isList ? value : Object.values(value)) count += listItemsIn(inner);
  return count;
}

export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  ...root: string[]
): z.output<Schema> {
  const result = schema.safeParse(value, listItemsIn(value) > MOST_ITEMS_EXPLAINED ? FIRST_PROBLEM : EVERY_PROBLEM);
  if (result.success) return result.data;
  throw invalid(result.error.issues.map(({ path, message }) => ({ path: [...root, ...(path as string[])], message })));
}
