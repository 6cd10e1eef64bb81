import { Field, Float, ID } from "type-graphql";
import { type Context, type DocumentKind, type DocumentLink, documentLink, groupBy, type Money, sumOf } from "#kernel";
import { Computed, DateScalar, DocumentLinkType, MoneyField, MoneyType, Value } from "#kernel/graphql";
import { PAYMENT_FIGURES, type ReportScope, SALES_FIGURES, type TaxRow } from "./ledger-sums";
import { paymentsCsv, salesCsv, taxCsv } from "./report-files";

/** Its rows are read once, and only if they or their totals are asked for. */
export interface Report<Scope extends ReportScope, Row> {
  readonly scope: Scope;
  read(): Promise<readonly Row[]>;
}

function reportType<Scope extends ReportScope, Figure extends string>(
  name: string,
  description: string,
  types: { readonly row: object; readonly total: object },
  figures: readonly Figure[],
  csv: DocumentKind<Scope>,
): object {
  type Own = Report<Scope, Record<Figure, number> & { currency: string }>;
  const totalsOf = async (report: Own): Promise<object[]> =>
    [...groupBy(await report.read(), (row) => row.currency)].map(([currency, rows]) => ({
      currency,
      ...Object.fromEntries(figures.map((figure) => [figure, sumOf(rows, (row) => row[figure])])),
    }));
  const linkOf = ({ scope }: Own, ctx: Context): DocumentLink =>
    documentLink(ctx, csv, `${csv.name}-${scope.from}-${scope.to}.csv`, scope);

  @Value(name, description)
  class ReportType {
    @Computed(
      () => [types.row],
      { description: "Those with any movement, by currency." },
      (report: Own) => report.read(),
    )
    rows!: unknown[];

    @Computed(() => [types.total], { description: "The rows together, for each currency." }, totalsOf)
    totals!: unknown[];

    @Computed(() => DocumentLinkType, { description: "A link to its rows as CSV." }, linkOf)
    csv!: DocumentLink;
  }
  return ReportType;
}

@Value("SalesReportTotal", "Revenue with its tax, in one currency.")
class SalesTotalType {
  @MoneyField("What was charged, with taxes and fees.")
  sold!: Money;

  @MoneyField("What refunds, folio discounts and voids took off again.")
  credited!: Money;

  @MoneyField("Sold less credited, which is net, fees, charges and tax together.")
  gross!: Money;

  @MoneyField("Prices after discounts and refunds, without taxes and charges.")
  net!: Money;

  @MoneyField("Service fees, without their taxes.")
  fees!: Money;

  @MoneyField("Charges that are no tax, such as a service charge.")
  charges!: Money;

  @MoneyField("Taxes.")
  tax!: Money;
}

@Value("SalesReportRow", "The revenue of one day, kind or product, in one currency.")
class SalesRowType extends SalesTotalType {
  @Field(() => DateScalar, { nullable: true, description: "The business date, in a report by day." })
  date!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The kind of stock, such as `tour`, or `pos`. Null in a report by day.",
  })
  kind!: string | null;

  @Field(() => ID, { nullable: true, description: "In a report by product. Null for what was sold as no product." })
  productId!: string | null;

  @Field(() => String, { nullable: true, description: "What that product is called now." })
  productName!: string | null;
}

@Value("TaxReportTotal", "Taxes in one currency.")
class TaxTotalType {
  @MoneyField("What was charged, less what was refunded or taken off.")
  tax!: Money;
}

@Value("TaxReportRow", "One tax at one rate, in one currency.")
class TaxRowType extends TaxTotalType {
  @Field(() => String, { description: "The account that it was credited to." })
  accountCode!: string;

  @Field(() => String, { description: "What it was called when it was charged." })
  name!: string;

  @Computed(
    () => Float,
    { nullable: true, description: "Its rate. Null for a fixed amount, and where the rate is not on record." },
    ({ basisPoints }: TaxRow) => basisPoints && basisPoints / 100,
  )
  percent!: number | null;

  @Computed(
    () => MoneyType,
    { nullable: true, description: "The sales that bore it, without any tax or charge. Null where not on record." },
    ({ net, currency }: TaxRow) => (net === null ? null : { amount: net, currency }),
  )
  net!: Money | null;
}

@Value("PaymentReportTotal", "Money that moved, in one currency.")
class PaymentTotalType {
  @MoneyField("What came in.")
  received!: Money;

  @MoneyField("What went back.")
  returned!: Money;

  @MoneyField("Received less returned.")
  net!: Money;
}

@Value("PaymentReportRow", "Money that moved by one method and provider, in one currency.")
class PaymentRowType extends PaymentTotalType {
  @Field(() => String, {
    nullable: true,
    description: "An order's or a hotel's method in lower case, such as `pix` or `cash`. Null where not on record.",
  })
  method!: string | null;

  @Field(() => String, { nullable: true, description: "The payment provider, if there was one." })
  provider!: string | null;
}

export const SalesReportType: object = reportType(
  "SalesReport",
  "Revenue with its tax over some days, as the ledger has it.",
  { row: SalesRowType, total: SalesTotalType },
  SALES_FIGURES,
  salesCsv,
);

export const TaxReportType: object = reportType(
  "TaxReport",
  "Taxes by rate over some days, as the ledger has them.",
  { row: TaxRowType, total: TaxTotalType },
  ["tax"],
  taxCsv,
);

export const PaymentReportType: object = reportType(
  "PaymentReport",
  "Buyers' money by payment method over some days, as the ledger has it.",
  { row: PaymentRowType, total: PaymentTotalType },
  PAYMENT_FIGURES,
  paymentsCsv,
);
