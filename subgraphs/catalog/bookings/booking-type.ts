import { Field, ID, Int } from "type-graphql";
import { type Context, contactOf, either, ifVisible, type Money, type RowRule, theBuyer } from "#kernel";
import {
  Access,
  Computed,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Entity,
  foreignEntity,
  MoneyField,
  type Reference,
  Value,
} from "#kernel/graphql";
import { dispatchers, tourVisibility } from "../access";
import { loadDeparture } from "../departures/departure.entity";
import { DepartureType } from "../departures/departures.graphql";
import { departureVisibility } from "../departures/find-departures";
import { referenceToMap } from "../mappings/mapping.entity";
import { PackageType } from "../tours/packages";
import { loadDraft, loadTour, loadVariant } from "../tours/tour.entity";
import { TourType } from "../tours/tour-types";
import { type Booking, BookingStatus, Channel, loadBooking } from "./booking.entity";

export const OrderReference = foreignEntity("Order");
export const CustomerReference = foreignEntity("Customer");

export const bookingVisibility: RowRule<Booking> = either(
  dispatchers,
  theBuyer<Booking>(
    (booking) => booking.orderId,
    (booking) => booking.customerEmail,
  ),
);

@Value("TourContact", "The lead traveller, as the channel or the order gave them.")
class ContactType {
  @Field(() => String, { nullable: true, description: "Their name." })
  name!: string | null;

  @Field(() => String, { nullable: true, description: "Their e-mail address." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => String, { nullable: true, description: "Their language, as a BCP 47 tag." })
  locale!: string | null;
}

@Value("TourPackage", "The tour or variant that a booking is for.")
class PackageRefType {
  @Field(() => PackageType.type, { description: "What the key names." })
  type!: PackageType;

  @Field(() => ID, { description: "The variant's id if it is known, else the tour's." })
  key!: string;

  @Field(() => Int, { nullable: true, description: "The tour's number in an earlier system." })
  legacyPackageId!: number | null;

  @Field(() => String, { description: "The tour's name." })
  tourName!: string;

  @Field(() => String, { nullable: true, description: "The variant's name." })
  variantName!: string | null;
}

/** As published where possible, since buyers read it too. */
async function packageOf({ itemId, variantId }: Booking, ctx: Context): Promise<PackageRefType | null> {
  const published = await loadTour(ctx, itemId ?? "");
  const tour = published ?? (await loadDraft(ctx, itemId ?? ""));
  if (!tour) return null;
  const variant = published?.variants.find(({ id }) => id === variantId) ?? (await loadVariant(ctx, variantId ?? ""));
  return {
    type: variant ? "catalog_variant" : "catalog_product",
    key: variant?.id ?? tour.id,
    legacyPackageId: tour.legacyPackageId ?? null,
    tourName: tour.name,
    variantName: variant?.name ?? null,
  };
}

@Value("TourChannelReference", "A channel's own name for something, as a mapping takes it.")
class ChannelReferenceType {
  @Field(() => String, { description: "PRODUCT_REF, or BOOKING_REF if the channel named no product." })
  externalRefKind!: string;

  @Field(() => String, { description: "The reference." })
  externalRef!: string;
}

@Entity("TourBooking", {
  description: "A party's booking of a tour, sold here or on a channel.",
  access: bookingVisibility,
  load: loadBooking,
})
export class BookingType {
  @Field(() => ID, { description: "The booking's id. If it has an order, this is also its line's id." })
  id!: string;

  @Computed(
    () => Channel.type,
    { description: "Where it was sold." },
    (booking: Booking) => booking.source,
  )
  channel!: Channel;

  @Field(() => String, { description: "Its reference on that channel." })
  reference!: string;

  @Access(dispatchers)
  @Field(() => BookingStatus.type, { description: "What it needs from operations." })
  status!: BookingStatus;

  @Field(() => Boolean, { description: "Whether it is cancelled." })
  isCancelled!: boolean;

  @Field(() => Boolean, { description: "Whether the customer has paid." })
  isPaid!: boolean;

  @Access(dispatchers)
  @Field(() => Boolean, { description: "Whether its departure has no room for it." })
  isOverbooked!: boolean;

  @Computed(
    () => ContactType,
    { description: "The lead traveller." },
    (booking: Booking) => contactOf("customer", booking),
  )
  contact!: ContactType;

  @Field(() => DateScalar, { description: "The tour's date." })
  tourDate!: string;

  @Field(() => String, { nullable: true, description: "The tour's start, as HH:MM in the tenant's zone." })
  tourTime!: string | null;

  @Field(() => Int, { description: "How many adults." })
  adults!: number;

  @Field(() => Int, { description: "How many children." })
  children!: number;

  @MoneyField("The price for the whole party.")
  totalPrice!: Money;

  @Field(() => String, { nullable: true, description: "Where the travellers are picked up." })
  pickupLocation!: string | null;

  @Computed(
    () => String,
    { nullable: true, description: "Where they are met: staff's edit, or else the channel's." },
    (booking: Booking) => (booking.staffMeetingPoint ?? booking.channelMeetingPoint) || null,
  )
  meetingPoint!: string | null;

  @Access(dispatchers)
  @Computed(
    () => String,
    { nullable: true, description: "Staff's note, or else the channel's." },
    (booking: Booking) => (booking.staffNote ?? booking.channelNote) || null,
  )
  note!: string | null;

  @Access(dispatchers)
  @Field(() => Int, { nullable: true, description: "The driver's number in the tenant's own roster." })
  driverId!: number | null;

  @Computed(
    () => PackageRefType,
    { nullable: true, description: "What was booked. Null while it is unmapped." },
    packageOf,
  )
  package!: PackageRefType | null;

  @Access(dispatchers)
  @Field(() => String, { nullable: true, description: "The channel's own code for the product." })
  externalProductRef!: string | null;

  @Access(dispatchers)
  @Computed(
    () => ChannelReferenceType,
    { description: "The reference whose mapping would give it a package." },
    referenceToMap,
  )
  referenceToMap!: ChannelReferenceType;

  @Computed(
    () => TourType,
    { nullable: true, description: "Its tour, as published." },
    async (booking: Booking, ctx) => ifVisible(ctx.actor, tourVisibility, await loadTour(ctx, booking.itemId ?? "")),
  )
  tour!: TourType | null;

  @Computed(
    () => DepartureType,
    { nullable: true, description: "The departure whose places it takes." },
    async (booking: Booking, ctx) =>
      ifVisible(ctx.actor, departureVisibility, await loadDeparture(ctx, booking.departureId ?? "")),
  )
  departure!: DepartureType | null;

  @Computed(
    () => OrderReference,
    { nullable: true, description: "The order that bought it, if it was sold here." },
    ({ orderId }: Booking) => (orderId ? { id: orderId } : null),
  )
  order!: Reference | null;

  @Access(dispatchers)
  @Computed(
    () => CustomerReference,
    { nullable: true, description: "The tenant's record of the lead traveller." },
    (booking: Booking) => ({ id: booking.customerId }),
  )
  customer!: Reference;

  @Field(() => DateTimeScalar, { description: "When it was first recorded." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it last changed." })
  updatedAt!: Date;
}

export const BookingConnection: object = connectionOf("TourBooking", BookingType);
