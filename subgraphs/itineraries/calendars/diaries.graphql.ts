import { Ctx, FieldResolver, Mutation, Resolver, Root } from "type-graphql";
import { type Context, either, everyone, type ResolverClass, type Transaction } from "#kernel";
import { Access, Argument, foreignEntity, Id, type Reference, Write } from "#kernel/graphql";
import type { ResourceDiaries } from "../port";
import type { CalendarFeed } from "./calendar-feed.entity";
import { type FeedTypes, feedLabel } from "./feed-types";
import { createResourceFeed, type IssuedFeed, loadLiveFeeds } from "./manage-feeds";

export function diariesResolver(
  diaries: ResourceDiaries,
  { CalendarFeedType, IssuedFeedType }: FeedTypes,
): ResolverClass {
  const ResourceReference = foreignEntity(diaries.entity);

  @Resolver(() => ResourceReference)
  class DiariesResolver {
    @Access(diaries.linkMakers)
    @Write()
    @Mutation(() => IssuedFeedType, {
      description: "Makes a calendar link for a resource's appointments. A token also needs `appointments.read`.",
    })
    createResourceCalendarFeed(
      @Ctx() tx: Transaction,
      @Id("The resource's id.", "resourceId") resourceId: string,
      @Argument("label", feedLabel) label?: string,
    ): Promise<IssuedFeed> {
      return createResourceFeed(tx, resourceId, label ?? null);
    }

    @Access(everyone)
    @FieldResolver(() => [CalendarFeedType], {
      description:
        "The links to its calendar that are neither revoked nor expired, for staff with either scope of appointments.",
    })
    async calendarFeeds(@Root() resource: Reference, @Ctx() ctx: Context): Promise<CalendarFeed[]> {
      const readers = either(diaries.readers, diaries.linkKeepers);
      return (await loadLiveFeeds(ctx, resource.id)).filter(
        (feed) => feed.subject === "resource" && readers.allows(ctx.actor, feed),
      );
    }
  }
  return DiariesResolver;
}
