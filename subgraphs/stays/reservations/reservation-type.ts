import { Field, Int } from "type-graphql";
import { type DocumentLink, either, ifVisible, type Money, type RowRule, rowRule } from "#kernel";
import {
  Access,
  Computed,
  ContactType,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  DocumentLinkType,
  Entity,
  MoneyField,
  TermsType,
  Value,
} from "#kernel/graphql";
import { cashiers, frontDesk, houseStaff } from "../access";
import { NightType } from "../availability/availability.graphql";
import type { BookedRoom } from "../availability/quote";
import { loadFolio } from "../folios/find-folios";
import { FolioType } from "../folios/folio-type";
import { GuestContactType } from "../guests/guest-contact";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { CancellationPolicy, loadRatePlan } from "../rates/rate.entity";
import { RatePlanType } from "../rates/rates.graphql";
import { loadRoom, loadRoomType } from "../rooms/room.entity";
import { RoomTypeType } from "../rooms/room-types.graphql";
import { HotelRoomType } from "../rooms/rooms.graphql";
import { Keys, Link } from "../shared/fields";
import { CustomerReference } from "../shared/references";
import { loadReservation, type ReservationView } from "./find-reservations";
import { termsOf } from "./penalties";
import { loadNights, ReservationStatus } from "./reservation.entity";
import { knowsCustomer, shownGuest } from "./shown-guest";

/** Whoever holds the link of the order that bought it, or has proved to own its guest's or its customer's address. */
const theGuest: RowRule<ReservationView> = rowRule(
  "the buyer",
  ({ orderId, email }, row) =>
    (orderId !== null && orderId === row.orderId) ||
    (email !== null && (email === row.guest.email || email === row.customerEmail)),
);

export const reservationVisibility: RowRule<ReservationView> = either(theGuest, frontDesk);

@Value("HotelBookedRoom", "One room of a reservation.")
class BookedRoomType {
  @Link(() => RoomTypeType, loadRoomType, "roomTypeId", "Its type.")
  roomType!: RoomTypeType;

  @Link(() => RatePlanType, loadRatePlan, "ratePlanId", "The plan that it was sold under.")
  ratePlan!: RatePlanType;

  @Field(() => CancellationPolicy.type, { description: "The plan's policy when it was sold." })
  cancellationPolicy!: CancellationPolicy;

  @Computed(
    () => TermsType,
    { description: "The terms that it was sold with, which are its plan's policy unless the seller had its own." },
    (room: BookedRoom, ctx) => termsOf(ctx, room),
  )
  terms!: TermsType;

  @Field(() => Int, { description: "How many adults." })
  adults!: number;

  @Field(() => Int, { description: "How many children." })
  children!: number;

  @Computed(
    () => HotelRoomType,
    { nullable: true, description: "The room given at check-in, for staff." },
    async ({ roomId }: BookedRoom, ctx) => ifVisible(ctx.actor, houseStaff, await loadRoom(ctx, roomId ?? "")),
  )
  room!: HotelRoomType | null;
}

@Value("HotelBookedAddon", "An add-on of a reservation, at the price it was booked for.")
class BookedAddonType {
  @Field(() => String, { description: "Its code." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Int, { description: "How many." })
  qty!: number;

  @MoneyField("The price of one, before service and tax.")
  price!: Money;

  @Field(() => Boolean, { description: "Whether it is charged for every night." })
  nightly!: boolean;
}

@Entity("HotelReservation", {
  description: "A stay of one party in one or more rooms.",
  access: reservationVisibility,
  load: loadReservation,
})
@Keys(either(theGuest, houseStaff))
export class ReservationType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Field(() => String, { description: "The reference to quote to the hotel." })
  ref!: string;

  @Field(() => ReservationStatus.type, { description: "Where it has got to." })
  status!: ReservationStatus;

  @Field(() => DateScalar, { description: "The date of arrival." })
  checkIn!: string;

  @Field(() => DateScalar, { description: "The date of departure." })
  checkOut!: string;

  @Computed(() => GuestContactType, { description: "Who it is for, with their name in parts." }, shownGuest)
  guest!: GuestContactType;

  @Computed(() => ContactType, { description: "Who it is for, as every kind of booking gives it." }, shownGuest)
  contact!: ContactType;

  @Computed(
    () => CustomerReference,
    { nullable: true, description: "The guest's whole record. Null for a buyer who has not proved the address." },
    (own: ReservationView, ctx) => (knowsCustomer(ctx, own) ? { id: own.customerId } : null),
  )
  customer!: unknown;

  @Field(() => [BookedRoomType], { description: "Its rooms." })
  rooms!: BookedRoomType[];

  @Field(() => [BookedAddonType], { description: "Its add-ons." })
  addons!: BookedAddonType[];

  @Link(() => [NightType], loadNights, "id", "The price of each room for each night, by date.")
  nights!: NightType[];

  @Field(() => String, { nullable: true, description: "The promo code that it used." })
  promoCode!: string | null;

  @Field(() => String, { description: "The currency of its amounts." })
  currency!: string;

  @MoneyField("The price of its nights and add-ons, with service and tax.")
  total!: Money;

  @MoneyField("What is left to pay: the folio's balance, and the nights not yet posted to it.")
  balance!: Money;

  @Access(frontDesk)
  @Link(() => FolioType, loadFolio, "folioId", "Its bill.")
  folio!: FolioType;

  @Access(either(theGuest, cashiers))
  @Computed(
    () => [DocumentLinkType],
    { nullable: true, description: "Links to its folio's invoices and credit notes, once that has closed." },
    ({ folioId }: ReservationView, ctx) => ctx.ports.invoices.issuedPdfsOf(ctx, folioId),
  )
  invoicePdfs!: DocumentLink[] | null;

  @Field(() => String, { description: "Where it came from, such as direct or ota:booking." })
  source!: string;

  @Access(frontDesk)
  @Field(() => String, { nullable: true, description: "For staff." })
  notes!: string | null;

  @Access(frontDesk)
  @Field(() => String, { nullable: true, description: "Why it was cancelled." })
  cancellationReason!: string | null;

  @Field(() => DateTimeScalar, { description: "When it was booked." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it last changed." })
  updatedAt!: Date;
}

export const ReservationConnection: object = connectionOf("HotelReservation", ReservationType);
