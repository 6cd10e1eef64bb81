import { Args, Ctx, Mutation, Query, Resolver } from "type-graphql";
import { type Context, daysToCharge, HOLD_WORK, optional, type Page, type Transaction } from "#kernel";
import { Access, Argument, Input, Notifies, PageArgs, Work, Write } from "#kernel/graphql";
import { readReservations, writeReservations } from "../access";
import { Key, PropertyKey } from "../shared/fields";
import { defineSort, type Order } from "../shared/lists";
import { findOwned } from "../shared/rows";
import { CheckInInput, checkIn, MoveRoomInput, moveRoom } from "./assign-rooms";
import { bookReservation, MOST_ROOMS, ReservationInput } from "./book-reservation";
import { CancelInput, cancelReservation, markNoShow } from "./cancel-reservation";
import { ChangeReservationInput, changeReservation } from "./change-reservation";
import { CheckOutInput, checkOut } from "./check-out";
import { listReservations, ReservationFilter, type ReservationView, reservationViews } from "./find-reservations";
import { reinstate } from "./reinstate-reservation";
import { ReservationConnection, ReservationType } from "./reservation-type";
import { lockOwnStay } from "./stay";

const ReservationSort = defineSort("HotelReservation", {
  check_in: "date",
  check_out: "date",
  created_at: "timestamptz",
  total: "bigint",
  status: "text",
  ref: "text",
});

/** A change that names no dates can still price every night again, so it counts as a month. */
function stayWork({ input }: { input: { checkIn?: string; checkOut?: string; rooms?: unknown[] } }): number {
  const nights = input.checkIn && input.checkOut ? daysToCharge({ from: input.checkIn, to: input.checkOut }) : 31;
  return 5000 + HOLD_WORK * nights * Math.min(input.rooms?.length ?? 1, MOST_ROOMS);
}

@Resolver()
export class ReservationsResolver {
  @Access(readReservations)
  @Query(() => ReservationConnection, { description: "A property's reservations, newest first." })
  hotelReservations(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", optional(ReservationFilter).describe("Which to list.")) filter: ReservationFilter = {},
    @Argument("sort", ReservationSort) sort?: Order,
  ): Promise<Page<ReservationView>> {
    return listReservations(ctx, propertyId, filter, page, sort);
  }

  @Access(readReservations)
  @Query(() => ReservationType, { description: "One of the tenant's reservations." })
  hotelReservation(@Ctx() ctx: Context, @Key("the reservation") id: string): Promise<ReservationView> {
    return findOwned(ctx, reservationViews(ctx), id, "Reservation");
  }

  @Work(stayWork)
  @Access(writeReservations)
  @Write({ keyRequired: true })
  @Notifies()
  @Mutation(() => ReservationType, {
    description:
      "Books rooms at today's rates. Fails with INVENTORY_UNAVAILABLE or STAY_RESTRICTED. Guests book with `checkout`.",
  })
  createHotelReservation(
    @Ctx() tx: Transaction,
    @Input(ReservationInput) input: ReservationInput,
    @PropertyKey("If given, the rooms must be this property's.") propertyId?: string,
  ): Promise<ReservationView> {
    return bookReservation(tx, propertyId, input);
  }

  @Work(stayWork)
  @Access(writeReservations)
  @Write()
  @Notifies()
  @Mutation(() => ReservationType, {
    description:
      "Changes a reservation. What it keeps stays at its price, and only what is added is priced and must be on sale.",
  })
  updateHotelReservation(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
    @Input(ChangeReservationInput) input: ChangeReservationInput,
  ): Promise<ReservationView> {
    return changeReservation(tx, id, input);
  }

  @Access(writeReservations)
  @Write()
  @Notifies()
  @Mutation(() => ReservationType, {
    description: "Cancels a reservation, reverses its folio's charges and posts its rate plans' penalty.",
  })
  cancelHotelReservation(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
    @Input(optional(CancelInput).describe("The reason and the refund.")) input: CancelInput = {},
  ): Promise<ReservationView> {
    return cancelReservation(tx, id, input);
  }

  @Access(writeReservations)
  @Write()
  @Mutation(() => ReservationType, {
    description:
      "Checks a guest in, from the arrival date on, to chosen rooms or a vacant, clean room of each booked type.",
  })
  checkInHotelReservation(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
    @Input(optional(CheckInInput).describe("Which rooms, and whether to reinstate a no-show."))
    input: CheckInInput = {},
  ): Promise<ReservationView> {
    return checkIn(tx, id, input);
  }

  @Access(writeReservations)
  @Write()
  @Mutation(() => ReservationType, {
    description: "Posts the nights that are left, closes the folio and frees the rooms. Fails with BALANCE_NOT_ZERO.",
  })
  checkOutHotelReservation(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
    @Input(optional(CheckOutInput).describe("What to do with a balance.")) input: CheckOutInput = {},
  ): Promise<ReservationView> {
    return checkOut(tx, id, input);
  }

  @Access(writeReservations)
  @Write()
  @Mutation(() => ReservationType, {
    description: "Gives up on a guest who is due. It charges the first night, or all under NRR, and frees the rooms.",
  })
  async markHotelNoShow(@Ctx() tx: Transaction, @Key("the reservation") id: string): Promise<ReservationView> {
    return markNoShow(tx, await lockOwnStay(tx, id));
  }

  @Access(writeReservations)
  @Write()
  @Mutation(() => ReservationType, {
    description:
      "Undoes a no-show: voids the fee, takes the nights again at their booked price and opens the folio. Fails with INVENTORY_UNAVAILABLE if a night to come is gone.",
  })
  async reinstateHotelReservation(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
  ): Promise<ReservationView> {
    return reinstate(tx, await lockOwnStay(tx, id));
  }

  @Access(writeReservations)
  @Write()
  @Mutation(() => ReservationType, {
    description:
      "Moves a checked-in guest to another room, of any type, at the booked price. A channel's stop-sell is no obstacle.",
  })
  moveHotelGuest(
    @Ctx() tx: Transaction,
    @Key("the reservation") id: string,
    @Input(MoveRoomInput) input: MoveRoomInput,
  ): Promise<ReservationView> {
    return moveRoom(tx, id, input);
  }
}
