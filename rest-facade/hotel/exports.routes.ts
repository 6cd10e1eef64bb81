import { Readable } from "node:stream";
import { type Options, stringify } from "csv-stringify/sync";
import { graphql, PageEnd } from "../operation";
import type { CursorConnection } from "../paging";
import { type Route, route } from "../route";
import { lower } from "../shapes";
import { periodQuery } from "./book-shapes";
import { propertyIn } from "./value-shapes";

const CSV = "text/csv; charset=utf-8";

type Cell = string | number | boolean | null | { decimal: string };

/** Text is never left for a spreadsheet to run. */
const FORMAT: Options = {
  record_delimiter: "windows",
  quoted_match: /[\r\n]/,
  cast: {
    // An option for one cell is slow, and a formula never starts with a letter or a digit.
    string: (value) => (/^[a-z\d]/i.test(value) ? value : { value, escape_formulas: true }),
    boolean: String,
    object: (money) => String(money.decimal),
  },
};

/** Stays one page ahead of the reader. A failure destroys the stream, which cuts the reply off so that it cannot pass for a whole file. */
function streamCsv<Node>(
  columns: readonly string[],
  first: CursorConnection<Node>,
  pageAfter: (cursor: string | null) => Promise<CursorConnection<Node>>,
  rowsOf: (node: Node) => Cell[][],
): Readable {
  async function* pages(): AsyncGenerator<string> {
    yield stringify([columns], { ...FORMAT, bom: true });
    for (let page = first; ; page = await pageAfter(page.pageInfo.endCursor)) {
      yield stringify(page.nodes.flatMap(rowsOf), FORMAT);
      if (!page.pageInfo.hasNextPage) return;
    }
  }
  return Readable.from(pages(), { objectMode: false });
}

function download(name: string): Record<string, string> {
  return { "content-disposition": `attachment; filename="${name}.csv"` };
}

const ExportAccounts = graphql(
  `query ExportAccounts($propertyId: ID, $after: String) {
    hotelAccounts(propertyId: $propertyId, first: 200, after: $after) { nodes { number code name type active } pageInfo { ...PageEnd } }
  }`,
  [PageEnd],
);

const ExportJournal = graphql(
  `query ExportJournal($propertyId: ID, $period: String!, $after: String) {
    hotelJournalEntries(propertyId: $propertyId, filter: { period: $period }, first: 200, after: $after) {
      nodes { number date memo source currency lines { accountCode accountName memo debit { decimal } credit { decimal } amount { decimal } } }
      pageInfo { ...PageEnd }
    }
  }`,
  [PageEnd],
);

export const exportRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/export/coa.csv",
    summary: "The chart of accounts as CSV",
    operation: ExportAccounts,
    variables: ({ headers }) => propertyIn(headers),
    replyType: CSV,
    headersOf: () => download("coa"),
    present: ({ hotelAccounts }, { run, headers }) =>
      streamCsv(
        ["id", "code", "name", "type", "active"],
        hotelAccounts,
        async (after) => (await run(ExportAccounts, { ...propertyIn(headers), after })).hotelAccounts,
        ({ number, code, name, type, active }) => [[number, code, name, lower(type), active]],
      ),
  }),
  route({
    method: "GET",
    path: "/api/v1/export/journal.csv",
    summary: "A month's journal as CSV, a row for each line",
    query: periodQuery,
    operation: ExportJournal,
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    replyType: CSV,
    headersOf: (_data, { query }) => download(`journal-${query.period.trim()}`),
    present: ({ hotelJournalEntries }, { run, headers, query }) =>
      streamCsv(
        [
          "entry_id",
          "date",
          "source",
          "memo",
          "account_code",
          "account_name",
          "line_memo",
          "debit",
          "credit",
          "amount",
          "currency",
        ],
        hotelJournalEntries,
        async (after) => (await run(ExportJournal, { ...propertyIn(headers), ...query, after })).hotelJournalEntries,
        ({ number, date, source, memo, currency, lines }) =>
          lines.map((line) => [
            number,
            date,
            lower(source),
            memo,
            line.accountCode,
            line.accountName,
            line.memo,
            line.debit,
            line.credit,
            line.amount,
            currency,
          ]),
      ),
  }),
];
