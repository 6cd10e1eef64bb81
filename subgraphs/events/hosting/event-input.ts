import { Float } from "type-graphql";
import { z } from "zod";
import {
  clearable,
  defineInput,
  exposedAs,
  flag,
  instant,
  integer,
  line,
  listOf,
  minorUnits,
  optional,
  prose,
  timeZone,
  webUrl,
} from "#kernel";
import { EventPrivacy } from "../events/event.entity";

/** PostgreSQL refuses a product that underflows, so anything smaller counts as zero. */
const NEGLIGIBLE = 1e-100;

export function decimal(least: number, most: number): z.ZodNumber {
  const message = `must be from ${least} to ${most}`;
  return exposedAs(
    z
      .number()
      .min(least, message)
      .max(most, message)
      .overwrite((value) => (Math.abs(value) < NEGLIGIBLE ? 0 : value)),
    Float,
  );
}

export const coordinates = {
  latitude: decimal(-90, 90).describe("Degrees north."),
  longitude: decimal(-180, 180).describe("Degrees east."),
};

const places = integer(1, 1_000_000);
/** A hundred at this price are still a valid amount. */
const price = minorUnits(0, 10 ** 11);

const VenueInput = defineInput("EventVenueInput", "Where a community event takes place.", {
  name: line(200).describe("Its name."),
  address: prose(500).describe("Its address."),
  ...coordinates,
});

export const TierInput = defineInput("AdmissionTicketTypeInput", "One price at which to sell places.", {
  name: line(100).describe("Its name, unique in the event."),
  price: price.describe("The price for one person, in whole rupiah."),
  quantity: clearable(places).describe("The most that can be sold. With none, only the event's capacity limits it."),
  maxPerOrder: clearable(integer(1, 100)).describe("The most in one order; 10 by default."),
});
export type TierInput = z.output<typeof TierInput>;

const essentials = {
  name: line(200).describe("Its name."),
  category: line(100).describe("Its category, such as Music."),
  startsAt: instant.describe("When it starts, which must be in the future."),
  endsAt: instant.describe("When it ends."),
  venue: VenueInput.describe("Where it takes place."),
  capacity: places.describe("The most people, over all ticket types."),
};

const extras = {
  description: clearable(prose(10_000)).describe("Plain text about it."),
  privacy: optional(EventPrivacy.input).describe("Who can see it. A new event is PUBLIC if this is left out."),
  timezone: optional(timeZone).describe(
    "The IANA zone of its venue. A new event has its tenant's if this is left out.",
  ),
  isFree: optional(flag).describe("Whether it costs nothing. If given, it must agree with the prices."),
  price: optional(price).describe("With no `ticketTypes`, the price of its one type, in whole rupiah."),
  ticketTypes: optional(listOf(TierInput, 20)).describe(
    "All of its ticket types. One that keeps its name keeps its id, and what it leaves out.",
  ),
  coverPhotoUrl: clearable(webUrl).describe("The URL of its main picture."),
  photoUrls: optional(z.array(webUrl).max(20, "must have at most 20 items")).describe("The URLs of more pictures."),
  tags: optional(z.array(line(50)).max(20, "must have at most 20 items")).describe("Its tags."),
};

export const HostEventInput = defineInput("CreateCommunityEventInput", "A new community event.", {
  ...essentials,
  ...extras,
});
export type HostEventInput = z.output<typeof HostEventInput>;

function changeable<Schema extends z.ZodType>(schema: Schema): ReturnType<typeof optional<Schema>> {
  return optional(schema).describe(String(schema.description));
}

export const ChangeEventInput = defineInput(
  "UpdateCommunityEventInput",
  "Changes to a community event. What is left out stays.",
  {
    name: changeable(essentials.name),
    category: changeable(essentials.category),
    startsAt: changeable(essentials.startsAt),
    endsAt: changeable(essentials.endsAt),
    venue: changeable(essentials.venue),
    capacity: changeable(essentials.capacity),
    ...extras,
  },
);
export type ChangeEventInput = z.output<typeof ChangeEventInput>;
