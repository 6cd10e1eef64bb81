import { Args, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  anyone,
  anyStaff,
  buyerOr,
  type Context,
  line,
  type Page,
  type ResolverClass,
  readNewestFirst,
  staff,
  type Transaction,
} from "#kernel";
import { Access, Argument, connectionOf, Id, PageArgs, type Reference, Work, Write } from "#kernel/graphql";
import { type CustomerClass, withCustomer } from "../customer-reference";
import type { Sources } from "../items/find-itinerary";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";
import { type FeedTypes, feedLabel } from "./feed-types";
import { createCustomerFeed, type IssuedFeed, loadLiveFeeds, revokeFeed } from "./manage-feeds";
import { readCalendar } from "./read-calendar";

export function calendarsResolver(
  CustomerReference: CustomerClass,
  sources: Sources,
  { CalendarFeedType, IssuedFeedType }: FeedTypes,
): ResolverClass {
  const CalendarFeedConnection = connectionOf("CalendarFeed", CalendarFeedType);

  @Resolver(() => CustomerReference)
  class CalendarsResolver {
    @Access(staff("admin", "tokens.manage"))
    @Query(() => CalendarFeedConnection, {
      name: "calendarFeeds",
      description: "All the tenant's calendar links, newest first.",
    })
    allFeeds(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<CalendarFeed>> {
      return readNewestFirst(ctx, CalendarFeeds, page);
    }

    // It locks the feed, and reads and compares every booking.
    @Work(100_000)
    @Access(anyone)
    @Query(() => String, { description: "The iCalendar text that a feed's link serves." })
    calendarFeedText(
      @Ctx() ctx: Context,
      @Argument("secret", line(1000).describe("The link's file name without `.ics`.")) secret: string,
    ): Promise<string> {
      return readCalendar(ctx, secret);
    }

    @Access(withCustomer)
    @FieldResolver(() => [CalendarFeedType], {
      description: "The links to their calendar that are neither revoked nor expired, oldest first.",
    })
    calendarFeeds(@Root() customer: Reference, @Ctx() ctx: Context): Promise<readonly CalendarFeed[]> {
      return loadLiveFeeds(ctx, customer.id);
    }

    @Access(buyerOr(staff("staff", "guests.write")))
    @Write()
    @Mutation(() => IssuedFeedType, {
      description:
        "Makes a calendar link for a customer's itinerary. A buyer must be signed in with the customer's address.",
    })
    createCustomerCalendarFeed(
      @Ctx() tx: Transaction,
      @Id("The customer's id.", "customerId") customerId: string,
      @Argument("label", feedLabel) label?: string,
    ): Promise<IssuedFeed> {
      return createCustomerFeed(tx, sources, customerId, label ?? null);
    }

    @Access(buyerOr(anyStaff))
    @Write()
    @Mutation(() => CalendarFeedType, {
      description:
        "Stops a calendar link for good. Whoever could make one for its customer or resource can revoke it, and so can an admin with `tokens.manage`.",
    })
    revokeCalendarFeed(@Ctx() tx: Transaction, @Id("The feed's id.") id: string): Promise<CalendarFeed> {
      return revokeFeed(tx, id);
    }
  }

  return CalendarsResolver;
}
