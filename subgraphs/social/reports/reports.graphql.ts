import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { type Context, flag, optional, type Page, platformAdmin, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Id,
  Input,
  PageArgs,
  type Reference,
  Value,
  Write,
} from "#kernel/graphql";
import { writeCommunity } from "../shared/participants";
import { UserReference } from "../shared/users";
import { listReports, ReportInput, report, resolveReport } from "./manage-reports";
import { type Report, ReportStatus, ReportSubject } from "./report.entity";

@Value("ContentReport", "A user's complaint about a post, a comment or a profile.")
class ReportType {
  @Field(() => ID, { description: "The report's id." })
  id!: string;

  @Field(() => ReportSubject.type, { description: "What kind of thing it is about." })
  subject!: ReportSubject;

  @Field(() => ID, { description: "The id of the post, comment or user." })
  subjectId!: string;

  @Field(() => String, { nullable: true, description: "The text as it was when it was reported." })
  excerpt!: string | null;

  @Computed(
    () => UserReference,
    { nullable: true, description: "Who wrote it." },
    ({ authorId }: Report) => ({ id: authorId }),
  )
  author!: Reference;

  @Computed(
    () => UserReference,
    { nullable: true, description: "Who complained." },
    ({ reporterId }: Report) => ({ id: reporterId }),
  )
  reporter!: Reference;

  @Field(() => String, { description: "What they said is wrong." })
  reason!: string;

  @Field(() => ReportStatus.type, { description: "What became of it." })
  status!: ReportStatus;

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;
}

const ReportConnection = connectionOf("ContentReport", ReportType);

@Resolver()
export class ReportsResolver {
  @Access(writeCommunity)
  @Write()
  @Mutation(() => Boolean, {
    description: "Reports a post, a comment or a profile to the platform's admins. Safe to repeat.",
  })
  reportContent(@Ctx() tx: Transaction, @Input(ReportInput) input: ReportInput): Promise<boolean> {
    return report(tx, input);
  }

  @Access(platformAdmin)
  @Query(() => ReportConnection, { description: "Reports, oldest first." })
  contentReports(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", optional(ReportStatus.input).describe("OPEN if left out.")) status?: ReportStatus,
  ): Promise<Page<Report>> {
    return listReports(ctx, page, status);
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => ReportType, { description: "Closes a report." })
  resolveContentReport(
    @Ctx() tx: Transaction,
    @Id("The report's id.") id: string,
    @Argument("uphold", flag.describe("True to remove what was reported, false to dismiss the report."))
    uphold: boolean,
  ): Promise<Report> {
    return resolveReport(tx, id, uphold);
  }
}
