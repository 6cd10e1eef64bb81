import { Extensions, Field, ID, InterfaceType, ObjectType } from "type-graphql";
import { type ItineraryStatus, withParent } from "#kernel";
import { Computed, connectionOf, DateTimeScalar, foreignEntity, type Reference } from "#kernel/graphql";
import { type ItineraryItem, ItineraryKind, ItineraryStatusEnum } from "./find-itinerary";

const TYPE_NAMES: Readonly<Record<ItineraryKind, string>> = {
  stay: "ItineraryStay",
  tour: "ItineraryTour",
  ticket: "ItineraryTicket",
  appointment: "ItineraryAppointment",
};

export function withTypeName(item: ItineraryItem): ItineraryItem & { __typename: string } {
  return { ...item, __typename: TYPE_NAMES[item.kind] };
}

@InterfaceType("ItineraryItem", { description: "One booking of any kind. Each kind links to its own domain's entity." })
abstract class ItemInterface {
  @Field(() => ID, { description: "The id of the reservation, tour booking, ticket or appointment." })
  id!: string;

  @Field(() => ItineraryKind.type, { description: "What was booked." })
  kind!: ItineraryKind;

  @Field(() => String, { description: "A line to show in a calendar." })
  title!: string;

  @Field(() => String, { nullable: true, description: "The address, meeting point or seat." })
  location!: string | null;

  @Field(() => DateTimeScalar, { description: "Its start." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, {
    description: "Its end. A tour ends with its last day, and a stay at the start of its check-out date.",
  })
  endsAt!: Date;

  @Field(() => String, { description: "The IANA zone of the place." })
  timezone!: string;

  @Field(() => Boolean, { description: "Whether it has only dates. Its start and end are then midnights in its zone." })
  allDay!: boolean;

  @Field(() => ItineraryStatusEnum.type, { description: "Whether it goes ahead." })
  status!: ItineraryStatus;
}

function Item(kind: ItineraryKind, description: string): ClassDecorator {
  return (target) => {
    ObjectType(TYPE_NAMES[kind], { description, implements: ItemInterface, simpleResolvers: true })(target);
    Extensions({ access: withParent })(target);
  };
}

function LinkTo(entity: string): PropertyDecorator {
  const type = foreignEntity(entity);
  const description = `The ${entity} itself, under its own access rule.`;
  return Computed(
    () => type,
    { nullable: true, description },
    ({ id }: ItineraryItem) => ({ id }),
  );
}

@Item("stay", "A hotel stay in an itinerary.")
export class StayItemType extends ItemInterface {
  @LinkTo("HotelReservation") reservation!: Reference;
}

@Item("tour", "A tour in an itinerary.")
export class TourItemType extends ItemInterface {
  @LinkTo("TourBooking") tourBooking!: Reference;
}

@Item("ticket", "A seat or a general-admission ticket in an itinerary.")
export class TicketItemType extends ItemInterface {
  @LinkTo("Ticket") ticket!: Reference;
}

@Item("appointment", "An appointment in an itinerary.")
export class AppointmentItemType extends ItemInterface {
  @LinkTo("Appointment") appointment!: Reference;
}

export const ItineraryConnection: object = connectionOf("ItineraryItem", ItemInterface);
