import { Field, Float, Int } from "type-graphql";
import type { Money } from "#kernel";
import { Computed, DateScalar, MoneyField, Value } from "#kernel/graphql";
import { AccountKind } from "../ledger/account.entity";

@Value("HotelHouseFigures", "How full a hotel was, and at what price.")
class HouseFiguresType {
  @Field(() => String, { description: "The currency of its amounts." })
  currency!: string;

  @Field(() => Int, { description: "Room nights that the hotel had, out of order or not." })
  roomsTotal!: number;

  @Computed(
    () => Int,
    { description: "How many of those were out of order." },
    // An audit's result that release 0.1.0 stored has no such figure.
    ({ roomsOutOfOrder = 0 }: { roomsOutOfOrder?: number }) => roomsOutOfOrder,
  )
  roomsOutOfOrder!: number;

  @Field(() => Int, { description: "Room nights sold." })
  roomsSold!: number;

  @Field(() => Float, { description: "Sold over all rooms, as a percentage." })
  occupancy!: number;

  @MoneyField("The price of the nights sold, after promo codes and before service and tax.")
  roomRevenue!: Money;

  @MoneyField("Room revenue over rooms sold.")
  adr!: Money;

  @MoneyField("Room revenue over all rooms.")
  revpar!: Money;
}

@Value("HotelNightFigures", "How full a hotel was on one night, and at what price.")
export class NightFiguresType extends HouseFiguresType {
  @Field(() => DateScalar, { description: "The date on which the night starts." })
  date!: string;
}

@Value("HotelOccupancyReport", "Occupancy, ADR and RevPAR over some nights. Nights to come show what is booked.")
export class OccupancyReportType extends HouseFiguresType {
  @Field(() => DateScalar, { description: "The first night." })
  from!: string;

  @Field(() => DateScalar, { description: "The last night." })
  to!: string;

  @Field(() => [NightFiguresType], { description: "Each night." })
  days!: NightFiguresType[];
}

@Value(
  "HotelDailyRevenue",
  "What the books show for one date, beside that night's figures. Nights reach the books at the night audit.",
)
export class DailyRevenueType extends NightFiguresType {
  @MoneyField("Posted to rooms.")
  rooms!: Money;

  @MoneyField("Posted to food and drink.")
  foodAndDrink!: Money;

  @MoneyField("Add-ons, penalties and all other revenue.")
  other!: Money;

  @MoneyField("Discounts given.")
  discounts!: Money;

  @MoneyField("All revenue less discounts, before service and tax.")
  totalRevenue!: Money;

  @MoneyField("The service charge.")
  service!: Money;

  @MoneyField("The change in PB1 and PPN owed.")
  tax!: Money;
}

@Value("HotelProduction", "What one channel or segment sold.")
class ProductionType {
  @Field(() => String, { description: "The channel, such as ota:booking, or the segment, such as ota." })
  source!: string;

  @Field(() => Int, { description: "Reservations with a night in the range." })
  reservations!: number;

  @Field(() => Int, { description: "Their room nights in the range." })
  roomNights!: number;

  @MoneyField("The price of those nights, before service and tax.")
  roomRevenue!: Money;

  @MoneyField("Room revenue over room nights.")
  adr!: Money;

  @Field(() => Float, { description: "Its percentage of all room revenue." })
  share!: number;
}

@Value("HotelProductionReport", "Where the nights of a range were sold.")
export class ProductionReportType {
  @Field(() => DateScalar, { description: "The first night." })
  from!: string;

  @Field(() => DateScalar, { description: "The last night." })
  to!: string;

  @Field(() => String, { description: "The currency of its amounts." })
  currency!: string;

  @Field(() => [ProductionType], { description: "By revenue, the greatest first." })
  rows!: ProductionType[];
}

@Value("HotelReportAccount", "An account in a report.")
class ReportAccountType {
  @Field(() => Int, { description: "The account's number." })
  accountNumber!: number;

  @Field(() => String, { description: "Its code." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;
}

@Value("HotelAccountMovement", "One account over a month. Balances are debits less credits.")
class MovementType extends ReportAccountType {
  @Field(() => AccountKind.type, { description: "Where it stands in the books." })
  type!: AccountKind;

  @MoneyField("Its balance before the month.")
  opening!: Money;

  @MoneyField("The month's debits.")
  debit!: Money;

  @MoneyField("The month's credits.")
  credit!: Money;

  @MoneyField("Its balance after the month.")
  balance!: Money;
}

@Value("HotelAccountResult", "What one account earned or cost in a month.")
class ResultType extends ReportAccountType {
  @MoneyField("The amount. Discounts are negative revenue.")
  amount!: Money;
}

@Value("HotelTrialBalance", "Every account over a month.")
export class TrialBalanceType {
  @Field(() => String, { description: "The month, as YYYY-MM." })
  period!: string;

  @Field(() => String, { description: "The currency of its amounts." })
  currency!: string;

  @Field(() => [MovementType], { description: "The accounts, by code." })
  accounts!: MovementType[];

  @MoneyField("The month's debits.")
  totalDebit!: Money;

  @MoneyField("The month's credits, which equal them.")
  totalCredit!: Money;
}

@Value("HotelProfitAndLoss", "What a month earned and cost.")
export class ProfitAndLossType {
  @Field(() => String, { description: "The month, as YYYY-MM." })
  period!: string;

  @Field(() => String, { description: "The currency of its amounts." })
  currency!: string;

  @Field(() => [ResultType], { description: "The revenue accounts, the service charge among them." })
  revenue!: ResultType[];

  @Field(() => [ResultType], { description: "The expense accounts." })
  expenses!: ResultType[];

  @MoneyField("All revenue.")
  totalRevenue!: Money;

  @MoneyField("All expenses.")
  totalExpenses!: Money;

  @MoneyField("Revenue less expenses.")
  netProfit!: Money;
}
