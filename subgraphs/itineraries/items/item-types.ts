import { Extensions, Field, ID, InterfaceType, ObjectType } from "type-graphql";
import { type BookingStatus, defineEnum, type GraphEnum, withParent } from "#kernel";
import { Computed, DateTimeScalar, foreignEntity } from "#kernel/graphql";
import type { ItinerarySource } from "../port";
import type { ItineraryItem } from "./find-itinerary";

type ItemClass = abstract new () => object;

export const ItemStatus: GraphEnum<BookingStatus> = defineEnum("ItineraryItemStatus", "Whether a booking goes ahead.", {
  tentative: "Booked, and waiting to be confirmed.",
  confirmed: "It goes ahead, or it did.",
  cancelled: "The booking was cancelled, or what it was for was called off.",
  no_show: "The customer did not come.",
});

export function kindsOf(sources: readonly ItinerarySource[]): GraphEnum<string> {
  const meanings = Object.fromEntries(sources.map(({ kind, description }) => [kind, description]));
  return defineEnum("ItineraryItemKind", "What was booked.", meanings);
}

export function typeNameOf(kind: string): string {
  return `Itinerary${kind.replace(/(?:^|_)(.)/g, (_match, letter: string) => letter.toUpperCase())}`;
}

export function itemTypeOf(itemInterface: ItemClass, { kind, description, link }: ItinerarySource): new () => object {
  class Item {}
  if (link) {
    const entity = foreignEntity(link.entity);
    const options = { nullable: true, description: `The ${link.entity} itself, under its own access rule.` };
    Computed(
      () => entity,
      options,
      ({ id }: ItineraryItem) => ({ id }),
    )(Item.prototype, link.field);
  }
  ObjectType(typeNameOf(kind), { description, implements: itemInterface, simpleResolvers: true })(Item);
  Extensions({ access: withParent })(Item);
  return Item;
}

export function itemInterfaceOf(kinds: GraphEnum<string>): ItemClass {
  @InterfaceType("ItineraryItem", {
    description: "One booking of any kind. Each kind links to its own domain's entity.",
  })
  abstract class ItemInterface {
    @Field(() => ID, { description: "The id of the booking in its own domain." })
    id!: string;

    @Field(() => kinds.type, { description: "What was booked." })
    kind!: string;

    @Field(() => String, { description: "A line to show in a calendar." })
    title!: string;

    @Field(() => String, { nullable: true, description: "The address, meeting point or seat." })
    location!: string | null;

    @Field(() => DateTimeScalar, { description: "Its start." })
    startsAt!: Date;

    @Field(() => DateTimeScalar, {
      description:
        "Its end. One that is counted in days ends with its last day, and one counted in nights as its day of leaving begins.",
    })
    endsAt!: Date;

    @Field(() => String, { description: "The IANA zone of the place." })
    timezone!: string;

    @Field(() => Boolean, {
      description: "Whether it has only dates. Its start and end are then midnights in its zone.",
    })
    allDay!: boolean;

    @Field(() => ItemStatus.type, { description: "Whether it goes ahead." })
    status!: BookingStatus;
  }

  return ItemInterface;
}
