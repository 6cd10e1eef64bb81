import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { choice, date, dateTime } from "../shapes";
import { accountType } from "./book-shapes";
import { anyOf, listQuery, listReply, listVariables, respeltList, sortBy } from "./lists";
import { toContract, toGraph } from "./spelling";
import { amount, key, propertyIn, text } from "./value-shapes";

const accountReply = z.object({
  id: z.int(),
  code: z.string(),
  name: z.string(),
  type: accountType,
  active: z.boolean(),
});

const EntryFields = graphql(`fragment HotelJournalEntryFields on HotelJournalEntry {
  id: number propertyId: property { number } date memo source currency createdAt
  lines { accountId: accountNumber accountCode accountName debit { decimal } credit { decimal } memo }
}`);

const entrySource = choice(["folio", "pos", "receivable", "payable", "manual"]);
const entryReply = z
  .object({
    id: z.int(),
    property_id: z.int(),
    date,
    memo: z.string(),
    source: entrySource,
    currency: z.string(),
    created_at: dateTime,
    lines: z.array(
      z.object({
        account_id: z.int(),
        account_code: z.string(),
        account_name: z.string(),
        debit: z.number(),
        credit: z.number(),
        memo: z.string().nullable(),
      }),
    ),
  })
  .meta({ id: "HotelJournalEntry" });

const DebtPage = graphql(
  `fragment HotelDebtPage on HotelDebtConnection {
    nodes { id: number party description folioId: folio { number } amount { decimal } paid { decimal } balance { decimal } status date dueDate }
    pageInfo { ...PageEnd }
  }`,
  [PageEnd],
);

const debtStatus = choice(["open", "paid", "void"]);
const debtReply = z.object({
  id: z.int(),
  party: z.string(),
  description: z.string(),
  folio_id: z.int().nullable(),
  amount: z.number(),
  paid: z.number(),
  balance: z.number(),
  status: debtStatus,
  date,
  due_date: date,
});

const datedQuery = listQuery.extend({ from: date.optional(), to: date.optional(), q: z.string().optional() });
const debtQuery = datedQuery.extend({ status: anyOf(debtStatus), sort: sortBy(["id", "date", "due_date", "amount"]) });
type DebtQuery = z.output<typeof debtQuery>;

function datedFilter({ from, to, q }: z.output<typeof datedQuery>): { from?: string; to?: string; search?: string } {
  return { from, to, search: q };
}

function debtFilter(query: DebtQuery): ReturnType<typeof datedFilter> & Pick<DebtQuery, "status"> {
  return { ...datedFilter(query), status: query.status };
}

export const bookRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/coa",
    summary: "The chart of accounts",
    query: listQuery.extend({
      type: anyOf(accountType),
      q: z.string().optional(),
      sort: sortBy(["id", "code", "name"]),
    }),
    operation: graphql(
      `query ListAccounts($propertyId: ID, $first: Int, $after: String, $type: [HotelAccountType!], $search: String, $sort: HotelAccountSortInput) {
        hotelAccounts(propertyId: $propertyId, first: $first, after: $after, type: $type, search: $search, sort: $sort) { nodes { id: number code name type active } pageInfo { ...PageEnd } }
      }`,
      [PageEnd],
    ),
    variables: (request) => ({ ...listVariables(request), type: request.query.type, search: request.query.q }),
    reply: listReply(accountReply),
    present: ({ hotelAccounts }, { query }) => respeltList(hotelAccounts, query, accountReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/journal-entries",
    summary: "The journal, by date",
    query: datedQuery.extend({ source: anyOf(entrySource), sort: sortBy(["id", "date"]) }),
    operation: graphql(
      `query ListJournalEntries($propertyId: ID, $first: Int, $after: String, $filter: HotelJournalFilter, $sort: HotelJournalEntrySortInput) {
        hotelJournalEntries(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { nodes { ...HotelJournalEntryFields } pageInfo { ...PageEnd } }
      }`,
      [EntryFields, PageEnd],
    ),
    variables: (request) => ({
      ...listVariables(request),
      filter: { ...datedFilter(request.query), source: request.query.source },
    }),
    reply: listReply(entryReply),
    present: ({ hotelJournalEntries }, { query }) => respeltList(hotelJournalEntries, query, entryReply),
  }),
  route({
    method: "POST",
    path: "/api/v1/journal-entries",
    summary: "Post a balanced entry by hand",
    body: z.object({
      date: date.nullish(),
      memo: text,
      lines: z.array(
        z.object({
          account_id: key.nullish(),
          account_code: text,
          debit: amount.nullish(),
          credit: amount.nullish(),
          memo: text,
        }),
      ),
    }),
    example: {
      memo: "Cash taken to the bank",
      lines: [
        { account_code: "1-1020", debit: 2000000 },
        { account_code: "1-1010", credit: 2000000 },
      ],
    },
    operation: graphql(
      `mutation PostJournalEntry($propertyId: ID, $input: HotelJournalEntryInput!, $idempotencyKey: String!) {
        postHotelJournalEntry(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelJournalEntryFields }
      }`,
      [EntryFields],
    ),
    variables: ({ headers, body }) => ({ ...propertyIn(headers), input: toGraph(body) }),
    statuses: [201],
    reply: entryReply,
    present: ({ postHotelJournalEntry }) => toContract(postHotelJournalEntry),
  }),
  route({
    method: "GET",
    path: "/api/v1/ar/invoices",
    summary: "City-ledger invoices, newest first",
    query: debtQuery,
    operation: graphql(
      `query ListReceivables($propertyId: ID, $first: Int, $after: String, $filter: HotelDebtFilter, $sort: HotelDebtSortInput) {
        hotelReceivables(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { ...HotelDebtPage }
      }`,
      [DebtPage],
    ),
    variables: (request) => ({ ...listVariables(request), filter: debtFilter(request.query) }),
    reply: listReply(debtReply),
    present: ({ hotelReceivables }, { query }) => respeltList(hotelReceivables, query, debtReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/ap/bills",
    summary: "Suppliers' bills and channels' commissions, newest first",
    query: debtQuery,
    operation: graphql(
      `query ListPayables($propertyId: ID, $first: Int, $after: String, $filter: HotelDebtFilter, $sort: HotelDebtSortInput) {
        hotelPayables(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { ...HotelDebtPage }
      }`,
      [DebtPage],
    ),
    variables: (request) => ({ ...listVariables(request), filter: debtFilter(request.query) }),
    reply: listReply(debtReply),
    present: ({ hotelPayables }, { query }) => respeltList(hotelPayables, query, debtReply),
  }),
];
