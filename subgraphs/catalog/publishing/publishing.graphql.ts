import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { type Context, optional, ownedOrNotFound, type Page, readNewestFirst, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  PageArgs,
  Work,
  Write,
} from "#kernel/graphql";
import { editors, readCatalogue, writeCatalogue } from "../access";
import { PublishInput, requestPublish, retryPublish } from "./publish";
import { loadPublishJob, type PublishJob, PublishJobs, PublishStatus } from "./publish-job.entity";

@Entity("TourPublishJob", {
  description: "A request to publish drafts, all or none.",
  access: editors,
  load: loadPublishJob,
})
class PublishJobType {
  @Field(() => ID, { description: "The job's id." })
  id!: string;

  @Field(() => PublishStatus.type, { description: "How far it has come." })
  status!: PublishStatus;

  @Computed(
    () => [ID],
    { nullable: true, description: "The tours that were named, or null for all." },
    (job: PublishJob) => job.itemIds,
  )
  tourIds!: string[] | null;

  @Field(() => Int, { description: "How many tours it covers." })
  itemCount!: number;

  @Field(() => String, { description: "The SHA-256 of their content, in hex." })
  checksum!: string;

  @Field(() => String, { nullable: true, description: "Why it was asked for." })
  note!: string | null;

  @Field(() => String, { nullable: true, description: "Why it failed." })
  failureReason!: string | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it took effect." })
  publishedAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was asked for." })
  createdAt!: Date;
}

const PublishJobConnection = connectionOf("TourPublishJob", PublishJobType);

@Resolver()
export class PublishingResolver {
  @Access(readCatalogue)
  @Query(() => PublishJobConnection, { description: "The tenant's publish jobs, newest first." })
  tourPublishJobs(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<PublishJob>> {
    return readNewestFirst(ctx, PublishJobs, page);
  }

  @Access(readCatalogue)
  @Query(() => PublishJobType, { description: "One publish job." })
  async tourPublishJob(@Ctx() ctx: Context, @Id("The job's id.") id: string): Promise<PublishJob> {
    return ownedOrNotFound(ctx.actor, await loadPublishJob(ctx, id), "Publish job");
  }

  @Work(50_000)
  @Access(writeCatalogue)
  @Write()
  @Mutation(() => PublishJobType, {
    description:
      "Queues a job that publishes drafts. A repeat for the same tours, none edited since, returns the first job.",
  })
  publishTours(
    @Ctx() tx: Transaction,
    @Argument("input", optional(PublishInput).describe("Which drafts. All of them if left out.")) input?: PublishInput,
  ): Promise<PublishJob> {
    return requestPublish(tx, input ?? {});
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => PublishJobType, { description: "Queues a failed job again, on the drafts as they now are." })
  retryTourPublishJob(@Ctx() tx: Transaction, @Id("The job's id.") id: string): Promise<PublishJob> {
    return retryPublish(tx, id);
  }
}
