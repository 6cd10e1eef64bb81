import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import { type Context, calendarDate, type Page, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, DateTimeScalar, PageArgs, Value, Work, Write } from "#kernel/graphql";
import { readReports, writeBooks } from "../access";
import { chosenProperty, inChosenProperty } from "../properties/find-properties";
import { withRatios } from "../reports/occupancy";
import { NightFiguresType } from "../reports/report-types";
import { PropertyKey } from "../shared/fields";
import { listRows } from "../shared/lists";
import { runNightAudit } from "./night-audit";
import { type NightAudit, NightAudits } from "./night-audit.entity";

@Value("HotelNightAudit", "A night's figures as they stood when it was closed.")
class NightAuditType extends NightFiguresType {
  @Field(() => Int, { description: "How many reservations it marked as no-shows." })
  noShows!: number;

  @Field(() => DateTimeScalar, { description: "When it was closed." })
  closedAt!: Date;
}

const NightAuditConnection = connectionOf("HotelNightAudit", NightAuditType);

@Resolver()
export class NightAuditResolver {
  @Access(readReports)
  @Query(() => NightAuditConnection, { description: "A property's closed nights, latest first." })
  async hotelNightAudits(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<NightAudit>> {
    const audits = await listRows(ctx, NightAudits, await inChosenProperty(ctx, NightAudits, propertyId), page, {
      sort: { date: "date" },
      descending: true,
    });
    return { ...audits, nodes: audits.nodes.map(withRatios) };
  }

  @Work(50_000)
  @Access(writeBooks)
  @Write()
  @Mutation(() => NightAuditType, {
    description:
      "Closes a night, and any open ones before it, ahead of the schedule: posts the rooms and marks the no-shows. Each night closes once.",
  })
  async runHotelNightAudit(
    @Ctx() tx: Transaction,
    @Argument("date", calendarDate.describe("The date on which the night starts; today at the latest.")) date: string,
    @PropertyKey() propertyId?: string,
  ): Promise<NightAudit> {
    return withRatios(await runNightAudit(tx, await chosenProperty(tx, propertyId), date));
  }
}
