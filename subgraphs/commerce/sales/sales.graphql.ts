import { Ctx, Field, Int, Query, Resolver } from "type-graphql";
import { type Context, calendarDate, type Money } from "#kernel";
import { Access, Argument, Computed, DateScalar, MoneyField, reportWork, Value, Work } from "#kernel/graphql";
import { readOrders } from "../orders/find-orders";
import { type CurrencySales, type SalesFigures, salesByDay } from "./sales-by-day";

@Value("SalesFigures", "What orders in one currency came to over some time.")
class SalesFiguresType {
  @Field(() => Int, { description: "How many orders were paid, whether or not they were later refunded." })
  orders!: number;

  @MoneyField("What those orders have been paid, with their service fees. A balance counts once it is paid.")
  paid!: Money;

  @MoneyField("The refunds granted in that time, whenever their orders were paid. Failed ones do not count.")
  refunded!: Money;

  @MoneyField("Paid less refunded. It can be negative.")
  net!: Money;
}

const itself = (figures: SalesFigures): SalesFigures => figures;

@Value("SalesDay", "One day's sales in one currency.")
class SalesDayType {
  @Field(() => DateScalar, { description: "The day, in the tenant's zone." })
  date!: string;

  @Computed(() => SalesFiguresType, { description: "Its figures." }, itself)
  figures!: SalesFiguresType;
}

@Value("CurrencySales", "Sales in one currency over some days.")
class CurrencySalesType {
  @Field(() => String, { description: "The ISO 4217 code." })
  currency!: string;

  @Computed(() => SalesFiguresType, { description: "The whole range." }, itself)
  total!: SalesFiguresType;

  @Field(() => [SalesDayType], { description: "Every day in order, empty ones too." })
  days!: SalesDayType[];
}

@Resolver()
export class SalesResolver {
  @Work(reportWork)
  @Access(readOrders)
  @Query(() => [CurrencySalesType], {
    description:
      "The tenant's paid orders less refunds, for each currency that had any. Money taken outside an order, as on a folio, is in its domain's own report.",
  })
  salesByDay(
    @Ctx() ctx: Context,
    @Argument("from", calendarDate.describe("The first day, in the tenant's zone.")) from: string,
    @Argument("to", calendarDate.describe("The last day. The range holds at most 366.")) to: string,
  ): Promise<CurrencySales[]> {
    return salesByDay(ctx, from, to);
  }
}
