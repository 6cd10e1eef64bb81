import { Args, Ctx, Field, FieldResolver, ID, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  anyone,
  anyStaff,
  buyerOr,
  type Context,
  defineEnum,
  either,
  everyone,
  line,
  optional,
  type Page,
  readNewestFirst,
  staff,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  foreignEntity,
  Id,
  PageArgs,
  type Reference,
  Value,
  Work,
  Write,
} from "#kernel/graphql";
import type { Customer } from "../customers/customer.entity";
import { CustomerType } from "../customers/customers.graphql";
import { manageTokens, tokenManagers } from "../delegation/delegation";
import { ItineraryKind } from "../itinerary/find-itinerary";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";
import {
  createCustomerFeed,
  createResourceFeed,
  type IssuedFeed,
  loadLiveFeeds,
  resourceFeedKeepers,
  revokeFeed,
} from "./manage-feeds";
import { readCalendar } from "./read-calendar";

const ResourceReference = foreignEntity("AppointmentResource");
const feedLabel = optional(line(200)).describe("A note to tell it from other links, such as the device that uses it.");

const FeedSubject = defineEnum("CalendarFeedSubject", "Whose bookings a calendar link serves.", {
  customer: "A customer's.",
  resource: "An appointment resource's.",
});

@Value("CalendarFeed", "A link that serves a customer's or a resource's bookings as iCalendar, to whoever has it.")
class CalendarFeedType {
  @Field(() => ID, { description: "The feed's id, which is not its secret." })
  id!: string;

  @Field(() => FeedSubject.type, { description: "Whose bookings it serves." })
  subject!: CalendarFeed["subject"];

  @Field(() => ID, { description: "The id of that customer or resource." })
  subjectId!: string;

  @Access(tokenManagers)
  @Computed(
    () => ID,
    {
      nullable: true,
      description:
        "The id of the user whose rights it ends with. Null if its maker is not known: then only revoking ends it.",
    },
    (feed: CalendarFeed) => feed.userId ?? feed.ownerId,
  )
  userId!: string | null;

  @Access(tokenManagers)
  @Field(() => ID, { nullable: true, description: "The token or OAuth client that made it, if one did." })
  parentId!: string | null;

  @Field(() => String, { nullable: true, description: "A note to tell it from other links." })
  label!: string | null;

  @Field(() => [ItineraryKind.type], { description: "What it shows: the kinds that its maker could read." })
  kinds!: ItineraryKind[];

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was last fetched." })
  lastReadAt!: Date | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it stops, with the token or client that made it." })
  expiresAt!: Date | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was revoked." })
  revokedAt!: Date | null;
}

@Value("IssuedCalendarFeed", "A new calendar feed with its link.")
class IssuedFeedType {
  @Field(() => CalendarFeedType, { description: "The feed." })
  feed!: CalendarFeedType;

  @Field(() => String, { description: "The link to subscribe to. It is a secret, and is shown only now." })
  url!: string;
}

const CalendarFeedConnection = connectionOf("CalendarFeed", CalendarFeedType);

@Resolver()
export class TenantCalendarsResolver {
  @Access(manageTokens)
  @Query(() => CalendarFeedConnection, { description: "All the tenant's calendar links, newest first." })
  calendarFeeds(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<CalendarFeed>> {
    return readNewestFirst(ctx, CalendarFeeds, page);
  }
}

@Resolver(() => CustomerType)
export class CalendarsResolver {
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

  @FieldResolver(() => [CalendarFeedType], {
    description: "The links to their calendar that are neither revoked nor expired, oldest first.",
  })
  calendarFeeds(@Root() customer: Customer, @Ctx() ctx: Context): Promise<readonly CalendarFeed[]> {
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
    return createCustomerFeed(tx, customerId, label ?? null);
  }

  @Access(staff("staff", "appointments.write"))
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

@Resolver(() => ResourceReference)
export class ResourceCalendarsResolver {
  @Access(everyone)
  @FieldResolver(() => [CalendarFeedType], {
    description:
      "The links to its calendar that are neither revoked nor expired, for staff with either scope of appointments.",
  })
  async calendarFeeds(@Root() resource: Reference, @Ctx() ctx: Context): Promise<CalendarFeed[]> {
    const readers = either(ctx.ports.resourceDiaries.readers, resourceFeedKeepers);
    return (await loadLiveFeeds(ctx, resource.id)).filter(
      (feed) => feed.subject === "resource" && readers.allows(ctx.actor, feed),
    );
  }
}
