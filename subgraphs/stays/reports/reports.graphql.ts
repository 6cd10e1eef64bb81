import { Ctx, Query, Resolver } from "type-graphql";
import { type Context, calendarDate } from "#kernel";
import { Access, Argument, reportWork, Work } from "#kernel/graphql";
import { readReports } from "../access";
import { chosenProperty } from "../properties/find-properties";
import { periodInput } from "../shared/dates";
import { PropertyKey } from "../shared/fields";
import { type OccupancyReport, occupancyReport } from "./occupancy";
import { type ProductionReport, productionReport } from "./production";
import {
  DailyRevenueType,
  OccupancyReportType,
  ProductionReportType,
  ProfitAndLossType,
  TrialBalanceType,
} from "./report-types";
import {
  type DailyRevenue,
  dailyRevenue,
  type ProfitAndLoss,
  profitAndLoss,
  type TrialBalance,
  trialBalance,
} from "./statements";

/** A statement adds up the journal. A year of monthly ones, of both kinds, fits in one operation. */
const STATEMENT_WORK = 15_000;

const From = (): ParameterDecorator => Argument("from", calendarDate.describe("The first night."));
const To = (): ParameterDecorator =>
  Argument("to", calendarDate.describe("The last night, at most 730 days after the first."));
const Period = (): ParameterDecorator => Argument("period", periodInput.describe("A month, as YYYY-MM."));

@Resolver()
export class ReportsResolver {
  @Access(readReports)
  @Query(() => DailyRevenueType, { description: "One date's revenue by department, with its occupancy." })
  async hotelDailyRevenue(
    @Ctx() ctx: Context,
    @Argument("date", calendarDate.describe("The date.")) date: string,
    @PropertyKey() propertyId?: string,
  ): Promise<DailyRevenue> {
    return dailyRevenue(ctx, await chosenProperty(ctx, propertyId), date);
  }

  @Work(reportWork)
  @Access(readReports)
  @Query(() => OccupancyReportType, {
    description: "Occupancy, room revenue, ADR and RevPAR, night by night and in all.",
  })
  async hotelOccupancy(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @PropertyKey() propertyId?: string,
  ): Promise<OccupancyReport> {
    return occupancyReport(ctx, await chosenProperty(ctx, propertyId), { from, to });
  }

  @Work(reportWork)
  @Access(readReports)
  @Query(() => ProductionReportType, { description: "Nights and revenue by channel, each OTA apart." })
  async hotelChannelProduction(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @PropertyKey() propertyId?: string,
  ): Promise<ProductionReport> {
    return productionReport(ctx, await chosenProperty(ctx, propertyId), { from, to }, "channel");
  }

  @Work(reportWork)
  @Access(readReports)
  @Query(() => ProductionReportType, { description: "Nights and revenue by segment, all OTAs together." })
  async hotelSourceOfBusiness(
    @Ctx() ctx: Context,
    @From() from: string,
    @To() to: string,
    @PropertyKey() propertyId?: string,
  ): Promise<ProductionReport> {
    return productionReport(ctx, await chosenProperty(ctx, propertyId), { from, to }, "segment");
  }

  @Work(STATEMENT_WORK)
  @Access(readReports)
  @Query(() => TrialBalanceType, { description: "A month's trial balance." })
  async hotelTrialBalance(
    @Ctx() ctx: Context,
    @Period() period: string,
    @PropertyKey() propertyId?: string,
  ): Promise<TrialBalance> {
    return trialBalance(ctx, await chosenProperty(ctx, propertyId), period);
  }

  @Work(STATEMENT_WORK)
  @Access(readReports)
  @Query(() => ProfitAndLossType, { description: "A month's profit and loss." })
  async hotelProfitAndLoss(
    @Ctx() ctx: Context,
    @Period() period: string,
    @PropertyKey() propertyId?: string,
  ): Promise<ProfitAndLoss> {
    return profitAndLoss(ctx, await chosenProperty(ctx, propertyId), period);
  }
}
