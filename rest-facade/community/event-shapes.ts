import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found } from "../route";
import { dateTime, lower, uuid } from "../shapes";
import { PersonFields, personReply, presentPerson } from "./user-shapes";

// The contract spells an event one way for its public and another for its host.

export const PHASES = ["upcoming", "ongoing", "ended", "cancelled"] as const;
export const PRIVACIES = ["public", "private", "friends_only"] as const;
const STATES = { UPCOMING: "PUBLISHED", ONGOING: "STARTED", ENDED: "ENDED", CANCELLED: "CANCELLED" } as const;

const CommonFields = graphql(`
  fragment EventCommon on Event {
    id name description
    generalAdmission {
      phase category startsAt endsAt coverPhotoUrl attendeeCount isFree lowestPrice { amount } venue { name address latitude longitude }
    }
  }`);

const commonReply = z.object({
  id: uuid,
  title: z.string(),
  description: z.string().nullable(),
  category: z.string(),
  cover_photo: z.string().nullable(),
  location: z.object({ name: z.string(), address: z.string(), latitude: z.number(), longitude: z.number() }),
  attendees_count: z.int(),
  is_free: z.boolean(),
});

function presentCommon({
  id,
  name,
  description,
  generalAdmission,
}: ResultOf<typeof CommonFields>): z.input<typeof commonReply> {
  const { category, coverPhotoUrl, venue, attendeeCount, isFree } = found(generalAdmission, "Event");
  return {
    id,
    title: name,
    description,
    category,
    cover_photo: coverPhotoUrl,
    location: venue,
    attendees_count: attendeeCount,
    is_free: isFree,
  };
}

export const ListedFields = graphql(
  `fragment ListedEvent on Event { ...EventCommon host { ...Person } generalAdmission { highestPrice { amount } } }`,
  [CommonFields, PersonFields],
);

export const listedReply = commonReply
  .extend({
    state: z.enum(STATES),
    start_date: dateTime,
    end_date: dateTime,
    price_min: z.int(),
    price_max: z.int(),
    host: personReply.nullable().describe("Null if the host has deleted their account."),
  })
  .meta({ id: "CommunityEvent" });

export function presentListed(event: ResultOf<typeof ListedFields>): z.input<typeof listedReply> {
  const { phase, startsAt, endsAt, lowestPrice, highestPrice } = found(event.generalAdmission, "Event");
  return {
    ...presentCommon(event),
    state: STATES[phase],
    start_date: startsAt,
    end_date: endsAt,
    price_min: lowestPrice.amount,
    price_max: highestPrice.amount,
    host: event.host && presentPerson(event.host),
  };
}

export const ExtraFields = graphql(`
  fragment EventExtras on GeneralAdmission { photoUrls tags ticketTypes { id name price { amount } available maxPerOrder } }`);

export const extrasReply = z.object({
  photos: z.array(z.string()),
  tags: z.array(z.string()),
  ticket_types: z.array(
    z.object({ id: uuid, name: z.string(), price: z.int(), available: z.boolean(), max_per_order: z.int() }),
  ),
});

export function presentExtras({
  photoUrls,
  tags,
  ticketTypes,
}: ResultOf<typeof ExtraFields>): z.input<typeof extrasReply> {
  return {
    photos: photoUrls,
    tags,
    ticket_types: ticketTypes.map(({ id, name, price, available, maxPerOrder }) => ({
      id,
      name,
      price: price.amount,
      available: available > 0,
      max_per_order: maxPerOrder,
    })),
  };
}

export const HostedFields = graphql(
  `fragment HostedEvent on Event { ...EventCommon privacy createdAt generalAdmission { capacity editable ticketTypes { quantity } ...EventExtras } }`,
  [CommonFields, ExtraFields],
);

export const hostedReply = commonReply
  .extend({
    ...extrasReply.shape,
    ticket_types: z.array(
      extrasReply.shape.ticket_types.element.extend({
        quantity: z.int().nullable().describe("Null if only `max_attendees` limits it."),
      }),
    ),
    start_time: dateTime,
    end_time: dateTime,
    max_attendees: z.int(),
    status: z.enum(PHASES),
    privacy: z.enum(PRIVACIES),
    price: z.int().nullable().describe("The lowest price. Null if the event is free."),
    created_at: dateTime,
    can_edit: z.boolean(),
    can_delete: z.boolean(),
  })
  .meta({ id: "CommunityHostedEvent" });

export function presentHosted(event: ResultOf<typeof HostedFields>): z.input<typeof hostedReply> {
  const admission = found(event.generalAdmission, "Event");
  const extras = presentExtras(admission);
  return {
    ...presentCommon(event),
    ...extras,
    ticket_types: extras.ticket_types.map((type, index) => ({
      ...type,
      quantity: admission.ticketTypes[index]?.quantity ?? null,
    })),
    start_time: admission.startsAt,
    end_time: admission.endsAt,
    max_attendees: admission.capacity,
    status: lower(admission.phase),
    privacy: lower(event.privacy),
    price: admission.isFree ? null : admission.lowestPrice.amount,
    created_at: event.createdAt,
    can_edit: admission.editable,
    can_delete: admission.editable,
  };
}
