import { Ctx, Query, Resolver } from "type-graphql";
import { type Context, calendarDate, type DateRange, defineEnum, optional, requireRange } from "#kernel";
import { Access, Argument, reportWork, Work } from "#kernel/graphql";
import { readReports } from "../access";
import { type BooksChoice, BooksFilter, booksOfChoice } from "../accounts/choose-books";
import { type ReportScope, type SalesGrouping, sumPayments, sumTaxes } from "./ledger-sums";
import { namedSales } from "./product-names";
import { PaymentReportType, type Report, SalesReportType, TaxReportType } from "./report-types";

const Grouping = defineEnum<SalesGrouping>("SalesReportGrouping", "What each row of a sales report is for.", {
  day: "A business date.",
  kind: "A kind of stock, or the point of sale.",
  product: "A product, such as a tour or a room type.",
});

const From = (): ParameterDecorator => Argument("from", calendarDate.describe("The first business date."));
const To = (): ParameterDecorator => Argument("to", calendarDate.describe("The last business date."));
const Books = (): ParameterDecorator => Argument("books", optional(BooksFilter).describe("All together if left out."));

async function scopeOf(ctx: Context, range: DateRange, books: BooksChoice = {}): Promise<ReportScope> {
  requireRange(range, "to");
  return { ...range, ...(await booksOfChoice(ctx, books, "books")) };
}

function reportOf<Scope extends ReportScope, Row>(scope: Scope, read: () => Promise<Row[]>): Report<Scope, Row> {
  let rows: Promise<Row[]> | undefined;
  return {
    scope,
    read() {
      rows ??= read();
      return rows;
    },
  };
}

@Resolver()
export class ReportsResolver {
  @Work(reportWork)
  @Access(readReports)
  @Query(() => SalesReportType, {
    description: "Revenue by day, kind or product. A room counts on the night that it is posted.",
  })
  async salesReport(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @Argument("by", Grouping.input.describe("What each row is for.")) by: SalesGrouping,
    @Books() books?: BooksChoice,
  ): Promise<object> {
    const scope = await scopeOf(ctx, { from, to }, books);
    return reportOf({ ...scope, by }, () => namedSales(ctx, scope, by));
  }

  @Work(reportWork)
  @Access(readReports)
  @Query(() => TaxReportType, { description: "Taxes by account, name and rate." })
  async taxReport(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @Books() books?: BooksChoice,
  ): Promise<object> {
    const scope = await scopeOf(ctx, { from, to }, books);
    return reportOf(scope, () => sumTaxes(ctx, scope));
  }

  @Work(reportWork)
  @Access(readReports)
  @Query(() => PaymentReportType, { description: "Buyers' money by payment method and provider." })
  async paymentReport(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @Books() books?: BooksChoice,
  ): Promise<object> {
    const scope = await scopeOf(ctx, { from, to }, books);
    return reportOf(scope, () => sumPayments(ctx, scope));
  }
}
