import { z } from "zod";
import {
  type Context,
  defineEnum,
  defineInput,
  empty,
  flag,
  type Listing,
  optional,
  type Page,
  type PageRequest,
  prose,
  readPage,
  type Source,
  type Sql,
  sql,
} from "#kernel";
import type { Owned } from "./rows";

type SortType = NonNullable<Listing<Owned>["sort"]["number"]>;

export interface Order {
  readonly sort: Readonly<Record<string, SortType>>;
  readonly descending?: boolean;
}

const OLDEST_FIRST: Order = { sort: { number: "bigint" } };
export const NEWEST_FIRST: Order = { ...OLDEST_FIRST, descending: true };

/** The `sort` argument of a list, from the snake_case names of the properties that it can be sorted by. */
export function defineSort(name: string, fields: Readonly<Record<string, SortType>>): z.ZodType<Order | undefined> {
  const meanings = Object.fromEntries(Object.keys(fields).map((field) => [field, `By ${field.replaceAll("_", " ")}.`]));
  const by = defineEnum<string>(`${name}SortField`, `What ${name} items can be sorted by.`, {
    id: "In the order they were made.",
    ...meanings,
  });
  const input = defineInput(`${name}SortInput`, `An order for ${name} items.`, {
    by: by.input.describe("What to sort by."),
    descending: optional(flag).describe("Whether the greatest comes first."),
  });
  return optional(
    input.transform(({ by: field, descending }): Order => {
      const property = field.replace(/_(.)/g, (_match, letter: string) => letter.toUpperCase());
      const type = fields[field];
      return { sort: { ...(type && { [property]: type }), number: "bigint" }, descending };
    }),
  ).describe("Another order than the list's own.");
}

export function listRows<Row>(
  ctx: Context,
  source: Source<Row>,
  where: Sql,
  page: PageRequest,
  { sort, descending }: Order = OLDEST_FIRST,
  merge?: Listing<Row>["merge"],
): Promise<Page<Row>> {
  return readPage(ctx, { source, where, sort: sort as Listing<Row>["sort"], descending, merge }, page);
}

export function anyOf<Item extends z.ZodType>(
  item: Item,
  what: string,
): z.ZodOptional<z.ZodType<z.output<Item>[] | undefined>> {
  return optional(z.array(item).max(50, "must have at most 50 values")).describe(
    `Only those with one of these ${what}.`,
  );
}

export function searchOf(what: string): z.ZodOptional<z.ZodType<string | undefined>> {
  return optional(prose(200)).describe(`Part of ${what}, in any case and without accents.`);
}

/** The argument of `andMatchesPerson`. */
export function wordsOf(what: string): z.ZodOptional<z.ZodType<string | undefined>> {
  return optional(prose(200)).describe(`Words of ${what}, in any order and case, and without accents.`);
}

export function andAnyOf(target: Sql, values: readonly string[] | undefined): Sql {
  return values ? sql`and ${target} = any(${values}::text[])` : empty;
}
