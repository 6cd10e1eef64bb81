import { Args, Ctx, Field, ID, Query, Resolver, Root, Subscription } from "type-graphql";
import { anyStaff, type Context, line, listOf, type OutboxEvent, optional, type Page, type TopicStory } from "#kernel";
import { Access, Argument, Computed, connectionOf, DateTimeScalar, PageArgs, Value } from "#kernel/graphql";
import { cursorOf, followActivity, listActivity } from "./follow-activity";

function storyOf({ topic, payload }: OutboxEvent, { services }: Context): TopicStory {
  return (
    services.modules.audiences.get(topic)?.tell?.(payload as never) ?? {
      summary: topic.replace(/[._]/g, " ").replace(/^./, (first) => first.toUpperCase()),
    }
  );
}

@Value("ActivitySubject", "What an event is about. Read it with its own query.")
class ActivitySubjectType {
  @Field(() => String, { description: "The name of its GraphQL type, such as Order." })
  type!: string;

  @Field(() => ID, { description: "Its id." })
  id!: string;
}

@Value("ActivityEvent", "One thing that happened in a tenant, in any domain.")
class ActivityEventType {
  @Computed(() => String, { description: "Pass to `activity(after:)` to go on from here." }, cursorOf)
  cursor!: string;

  @Computed(
    () => String,
    { description: "What happened, named as for webhooks, such as `order.changed`." },
    (event: OutboxEvent) => event.topic,
  )
  type!: string;

  @Computed(
    () => String,
    { description: "What happened, in a few words of English." },
    (event: OutboxEvent, ctx) => storyOf(event, ctx).summary,
  )
  summary!: string;

  @Computed(
    () => ActivitySubjectType,
    { nullable: true, description: "What it happened to." },
    (event: OutboxEvent, ctx) => storyOf(event, ctx).subject,
  )
  subject!: ActivitySubjectType | null;

  @Computed(
    () => DateTimeScalar,
    { description: "When it happened." },
    (event: OutboxEvent) => event.createdAt,
  )
  occurredAt!: Date;
}

const ActivityConnection = connectionOf("ActivityEvent", ActivityEventType);
const types = optional(listOf(line(100), 100)).describe(
  "Only these types. All that the caller's role and scopes allow, if left out.",
);

@Resolver()
export class ActivityResolver {
  @Access(anyStaff)
  @Query(() => ActivityConnection, {
    description: "The tenant's recent events, newest first. Subscribe to `activity` after the first one's cursor.",
  })
  recentActivity(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("types", types) wanted?: string[],
  ): Promise<Page<OutboxEvent>> {
    return listActivity(ctx, page, wanted);
  }

  @Access(anyStaff)
  @Subscription(() => ActivityEventType, {
    description:
      "The tenant's events from every domain, in commit order. A client that reconnects with its last cursor misses none and sees none twice.",
    subscribe: ({ context, args }) => followActivity(context, args.after, args.types),
  })
  activity(
    @Root() event: OutboxEvent,
    @Argument("after", optional(line(200)).describe("Start after this event. From now, if left out.")) _after?: string,
    @Argument("types", types) _types?: string[],
  ): OutboxEvent {
    return event;
  }
}
