import { type CsvCell, type DocumentKind, defineCsv } from "#kernel";
import {
  PAYMENT_FIGURES,
  type PaymentRow,
  type ReportScope,
  SALES_FIGURES,
  type SalesGrouping,
  sumPayments,
  sumTaxes,
  type TaxRow,
} from "./ledger-sums";
import { type NamedSalesRow, namedSales } from "./product-names";

export type SalesScope = ReportScope & { readonly by: SalesGrouping };

function amounts<Figure extends string>(
  row: Record<Figure, number | null> & { currency: string },
  figures: readonly Figure[],
): CsvCell[] {
  const { currency } = row;
  const cell = (amount: number | null): CsvCell => (amount === null ? null : { amount, currency });
  return [...figures.map((figure) => cell(row[figure])), currency];
}

const SALES_KEYS: Readonly<Record<SalesGrouping, Readonly<Record<string, (row: NamedSalesRow) => CsvCell>>>> = {
  day: { date: (row) => row.date },
  kind: { kind: (row) => row.kind },
  product: { kind: (row) => row.kind, product_id: (row) => row.productId, product: (row) => row.productName },
};

export const salesCsv: DocumentKind<SalesScope> = defineCsv<SalesScope, NamedSalesRow>({
  name: "sales-report",
  columns: ({ by }) => [...Object.keys(SALES_KEYS[by]), ...SALES_FIGURES, "currency"],
  read: (ctx, scope) => namedSales(ctx, scope, scope.by),
  rowsOf: (row, { by }) => [[...Object.values(SALES_KEYS[by]).map((key) => key(row)), ...amounts(row, SALES_FIGURES)]],
});

export const taxCsv: DocumentKind<ReportScope> = defineCsv<ReportScope, TaxRow>({
  name: "tax-report",
  columns: () => ["account_code", "name", "percent", "net", "tax", "currency"],
  read: sumTaxes,
  rowsOf: (row) => [
    [row.accountCode, row.name, row.basisPoints && row.basisPoints / 100, ...amounts(row, ["net", "tax"])],
  ],
});

export const paymentsCsv: DocumentKind<ReportScope> = defineCsv<ReportScope, PaymentRow>({
  name: "payment-report",
  columns: () => ["method", "provider", ...PAYMENT_FIGURES, "currency"],
  read: sumPayments,
  rowsOf: (row) => [[row.method, row.provider, ...amounts(row, PAYMENT_FIGURES)]],
});
