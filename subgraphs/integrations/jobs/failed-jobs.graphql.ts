import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  type Context,
  type FailedJob,
  line,
  listFailedJobs,
  optional,
  type Page,
  platformAdmin,
  retryFailedJob,
  retryFailedJobs,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, DateTimeScalar, Id, PageArgs, Value, Write } from "#kernel/graphql";

@Value("JobArgument", "Something that a job was given to work on.")
class JobArgumentType {
  @Field(() => String, { description: "What it is, such as `refundId`." })
  name!: string;

  @Field(() => String, { description: "Its value. A list is separated by commas." })
  value!: string;
}

@Value("FailedJob", "Background work that used up its tries. It is kept for 30 days.")
class FailedJobType {
  @Field(() => ID, { description: "Its id, which is also the `requestId` of its lines in the log." })
  id!: string;

  @Field(() => String, { description: "The kind of work, such as `send-refund`." })
  name!: string;

  @Computed(
    () => [JobArgumentType],
    { description: "What it was to work on." },
    ({ payload }: FailedJob) => Object.entries(payload).map(([name, value]) => ({ name, value: String(value) })),
  )
  arguments!: JobArgumentType[];

  @Field(() => DateTimeScalar, { description: "When it was queued." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When its last try failed." })
  failedAt!: Date;

  @Field(() => String, { nullable: true, description: "Why its last try failed." })
  lastError!: string | null;
}

const FailedJobConnection = connectionOf("FailedJob", FailedJobType);
const jobName = optional(line(100)).describe("Only the jobs with this name.");

@Resolver()
export class FailedJobsResolver {
  @Access(platformAdmin)
  @Query(() => FailedJobConnection, { description: "The installation's failed jobs, the latest failure first." })
  failedJobs(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("name", jobName) name: string | undefined,
  ): Promise<Page<FailedJob>> {
    return listFailedJobs(ctx, name, page);
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => ID, {
    description: "Starts a failed job afresh, with all its retries and under a new id. Returns the id that it had.",
  })
  async retryFailedJob(@Ctx() tx: Transaction, @Id("The job's id.") id: string): Promise<string> {
    await retryFailedJob(tx, id);
    return id;
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => Int, { description: "Starts every failed job afresh. Returns how many there were." })
  retryFailedJobs(@Ctx() tx: Transaction, @Argument("name", jobName) name: string | undefined): Promise<number> {
    return retryFailedJobs(tx, name);
  }
}
