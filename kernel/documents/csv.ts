import { type Options, stringify } from "csv-stringify/sync";
import type { Context } from "../context/context";
import type { Page, PageRequest } from "../context/paging/page";
import { type Money, toDecimal } from "../values/money";
import type { DocumentKind } from "./document";

/** Money is written in major units, and stays a number when it is negative. */
export type CsvCell = string | number | boolean | null | Money;

/** Text is never left for a spreadsheet to run. */
const FORMAT: Options = {
  record_delimiter: "windows",
  quoted_match: /[\r\n]/,
  cast: {
    // An option for one cell is slow, and a formula never starts with a letter or a digit.
    string: (value) => (/^[a-z\d]/i.test(value) ? value : { value, escape_formulas: true }),
    boolean: String,
    object: ({ amount, currency }) => toDecimal({ amount, currency } as Money),
  },
};

const ITEMS_PER_PART = 200;

export interface CsvDeclaration<Request, Item> {
  readonly name: string;
  columns(request: Request): readonly string[];
  /** One page of what is listed, or else all of it. */
  read(ctx: Context, request: Request, page: PageRequest): Promise<Page<Item> | readonly Item[]>;
  rowsOf(item: Item, request: Request): CsvCell[][];
}

/** A CSV file in UTF-8 with a byte-order mark, drawn a page at a time. */
export function defineCsv<Request extends object, Item>({
  name,
  columns,
  read,
  rowsOf,
}: CsvDeclaration<Request, Item>): DocumentKind<Request & { readonly after?: string }> {
  return {
    name,
    contentType: "text/csv; charset=utf-8",
    async draw(ctx, request) {
      const found = await read(ctx, request, { first: ITEMS_PER_PART, after: request.after });
      const items = "nodes" in found ? found.nodes : found;
      const heading = request.after ? "" : stringify([columns(request)], { ...FORMAT, bom: true });
      const rows = items.flatMap((item) => rowsOf(item, request));
      const after = "nodes" in found && found.hasNextPage ? found.cursorOf(items.at(-1) as Item) : null;
      return { content: heading + stringify(rows, FORMAT), rest: after ? { ...request, after } : undefined };
    },
  };
}
