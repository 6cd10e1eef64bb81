import { Args, Ctx, Field, FieldResolver, Float, ID, Query, Resolver, Root } from "type-graphql";
import { type Context, hasScope, optional, type Page } from "#kernel";
import { Access, Argument, Computed, connectionOf, DateTimeScalar, PageArgs, Value, Work } from "#kernel/graphql";
import { readLog } from "../audit/auditors";
import { ApiUsageFilter, ApiUsageSort, type CallerUsage, type ListedUsage, listCallers, listUsage } from "./find-usage";
import { ApiCallerKind, ApiElementKind } from "./usage.entity";

/** Each sums every day's counts, however small its page. */
const WORK = { list: 10_000, callers: 100 };
const COUNT = "How many requests used it. A whole number, which can be too large for an `Int`.";

@Value("ApiCallerUsage", "How much one client, with one token or none, used a part of the API.")
class ApiCallerUsageType {
  @Field(() => String, {
    nullable: true,
    description:
      "As the client named itself in `apollographql-client-name`, or null if it did not. Names past a day's limit are counted as `(other)`.",
  })
  clientName!: string | null;

  @Field(() => ApiCallerKind.type, { description: "Who made the requests." })
  kind!: ApiCallerKind;

  @Field(() => ID, { nullable: true, description: "The access token or OAuth client, if it was one." })
  tokenId!: string | null;

  @Computed(
    () => String,
    { nullable: true, description: "That token's name. Null without the scope `tokens.manage`." },
    ({ tokenId }: CallerUsage, ctx: Context) =>
      tokenId && hasScope(ctx.actor, "tokens.manage") ? ctx.ports.people.tokenName(ctx, tokenId) : null,
  )
  tokenName!: string | null;

  @Field(() => ID, { nullable: true, description: "The tenant that the requests were for. Null if they named none." })
  tenantId!: string | null;

  @Field(() => Float, { description: COUNT })
  count!: number;

  @Field(() => DateTimeScalar, { description: "When the last of them arrived." })
  lastUsedAt!: Date;
}

@Value("ApiUsage", "How much a part of the API was used, by the requests that the filter counts.")
class ApiUsageType {
  @Field(() => String, {
    description: "A schema coordinate, such as `Order.total` or `Query.orders(first:)`, or a route's method and path.",
  })
  name!: string;

  @Field(() => ApiElementKind.type, { description: "What sort of part it is." })
  kind!: string;

  @Field(() => String, { nullable: true, description: "Why it is deprecated. Null if it is not." })
  deprecationReason!: string | null;

  @Field(() => Float, { description: COUNT })
  count!: number;

  @Field(() => DateTimeScalar, { nullable: true, description: "When the last of them arrived. Null if none did." })
  lastUsedAt!: Date | null;
}

const ApiUsageConnection = connectionOf("ApiUsage", ApiUsageType);
const ApiCallerUsageConnection = connectionOf("ApiCallerUsage", ApiCallerUsageType);

@Resolver(() => ApiUsageType)
export class UsageResolver {
  @Work(WORK.callers)
  @FieldResolver(() => ApiCallerUsageConnection, { description: "Who used it, the busiest first." })
  callers(
    @Root() usage: ListedUsage,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<CallerUsage>> {
    return listCallers(ctx, usage, page);
  }

  @Access(readLog)
  @Work(WORK.list)
  @Query(() => ApiUsageConnection, {
    description:
      "Each field and REST route, with the tenant's use of it. A platform admin who names no tenant gets the whole installation's. Counts lag by about 10 seconds.",
  })
  apiUsage(
    @Ctx() ctx: Context,
    @Argument("filter", optional(ApiUsageFilter).describe("What to list and to count.")) filter:
      | ApiUsageFilter
      | undefined,
    @Argument("sort", optional(ApiUsageSort.input).describe("By name, unless given.")) sort: ApiUsageSort | undefined,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ListedUsage>> {
    return listUsage(ctx, filter ?? {}, sort ?? "name", page);
  }
}
