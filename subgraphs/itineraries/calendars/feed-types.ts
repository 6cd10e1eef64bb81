import { Field, ID } from "type-graphql";
import { defineEnum, type GraphEnum, line, optional } from "#kernel";
import { Access, Computed, DateTimeScalar, Value } from "#kernel/graphql";
import type { CalendarFeed } from "./calendar-feed.entity";
import { tokenManagers } from "./feed-rights";

export const feedLabel = optional(line(200)).describe(
  "A note to tell it from other links, such as the device that uses it.",
);

const FeedSubject = defineEnum("CalendarFeedSubject", "Whose bookings a calendar link serves.", {
  customer: "A customer's.",
  resource: "A bookable resource's.",
});

export interface FeedTypes {
  readonly CalendarFeedType: object;
  readonly IssuedFeedType: object;
}

export function feedTypesOf(kinds: GraphEnum<string>): FeedTypes {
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

    @Computed(
      () => [kinds.type],
      { description: "What it shows: the kinds that its maker could read." },
      // A stored kind may be that of a domain which is now switched off.
      (feed: CalendarFeed) => feed.kinds.filter((kind) => kinds.input.safeParse(kind).success),
    )
    kinds!: string[];

    @Field(() => DateTimeScalar, { description: "When it was made." })
    createdAt!: Date;

    @Field(() => DateTimeScalar, { nullable: true, description: "When it was last fetched." })
    lastReadAt!: Date | null;

    @Field(() => DateTimeScalar, {
      nullable: true,
      description: "When it stops, with the token or client that made it.",
    })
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

  return { CalendarFeedType, IssuedFeedType };
}
