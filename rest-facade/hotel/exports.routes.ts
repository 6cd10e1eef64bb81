import { DocumentLinkFields, dispositionOf, presentDocument } from "../documents";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { periodQuery } from "./book-shapes";
import { propertyIn } from "./value-shapes";

const CSV = "text/csv; charset=utf-8";

export const exportRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/export/coa.csv",
    summary: "The chart of accounts as CSV",
    operation: graphql(
      `query ExportAccounts($propertyId: ID) { hotelAccountsCsv(propertyId: $propertyId) { ...DocumentLinkFields } }`,
      [DocumentLinkFields],
    ),
    variables: ({ headers }) => propertyIn(headers),
    replyType: CSV,
    headersOf: ({ hotelAccountsCsv }) => dispositionOf(hotelAccountsCsv),
    present: ({ hotelAccountsCsv }, request) => presentDocument(hotelAccountsCsv, request),
  }),
  route({
    method: "GET",
    path: "/api/v1/export/journal.csv",
    summary: "A month's journal as CSV, a row for each line",
    query: periodQuery,
    operation: graphql(
      `query ExportJournal($propertyId: ID, $period: String!) {
      hotelJournalCsv(propertyId: $propertyId, period: $period) { ...DocumentLinkFields } }`,
      [DocumentLinkFields],
    ),
    variables: ({ headers, query }) => ({ ...propertyIn(headers), ...query }),
    replyType: CSV,
    headersOf: ({ hotelJournalCsv }) => dispositionOf(hotelJournalCsv),
    present: ({ hotelJournalCsv }, request) => presentDocument(hotelJournalCsv, request),
  }),
];
