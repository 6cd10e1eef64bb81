import { Args, Ctx, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import { actsFor, type Context, type EventStream, flag, optional, type Page, type Transaction } from "#kernel";
import { Access, Argument, Input, Notifies, NumberedPageArgs, Write } from "#kernel/graphql";
import { readOperations, writeOperations } from "../access";
import { cancelBooking, RecordBookingInput, recordBooking } from "../ingest/staff-events";
import { type Booking, type BookingChange, bookingChanged, loadBooking } from "./booking.entity";
import { BookingConnection, BookingType } from "./booking-type";
import { BookingFilter, BookingOrder, bookingKey, listBookings, ownBooking } from "./find-bookings";
import {
  assignDriver,
  driverId,
  syncStatus,
  UpdateBookingInput,
  unassignDriver,
  updateBooking,
} from "./operate-bookings";

function watchBookings({ services, actor }: Context): EventStream<BookingChange> {
  return services.feed.watch(bookingChanged, (change, tenantId) =>
    tenantId && actsFor(actor, tenantId) ? [change] : [],
  );
}

@Resolver()
export class BookingsResolver {
  @Access(readOperations)
  @Query(() => BookingConnection, { description: "The tenant's tour bookings, from every channel." })
  tourBookings(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(BookingFilter).describe("Narrows the list.")) filter?: BookingFilter,
    @Argument("orderBy", optional(BookingOrder.input).describe("NEWEST if left out.")) order?: BookingOrder,
  ): Promise<Page<Booking>> {
    return listBookings(ctx, page, filter, order);
  }

  @Access(readOperations)
  @Query(() => BookingType, { description: "One of the tenant's tour bookings." })
  tourBooking(@Ctx() ctx: Context, @Argument("id", bookingKey) id: string): Promise<Booking> {
    return ownBooking(ctx, id);
  }

  @Access(writeOperations)
  @Write()
  @Notifies()
  @Mutation(() => BookingType, {
    description:
      "Enters a booking by hand, or changes the one with the same channel and reference, where what is left out stays and null clears. Like a channel's, it is recorded even if it overbooks.",
  })
  recordTourBooking(@Ctx() tx: Transaction, @Input(RecordBookingInput) input: RecordBookingInput): Promise<Booking> {
    return recordBooking(tx, input);
  }

  @Access(writeOperations)
  @Write()
  @Notifies()
  @Mutation(() => BookingType, {
    description: "Edits a booking's note, meeting point, package, departure, outcome or payment.",
  })
  updateTourBooking(
    @Ctx() tx: Transaction,
    @Argument("id", bookingKey) id: string,
    @Input(UpdateBookingInput) input: UpdateBookingInput,
  ): Promise<Booking> {
    return updateBooking(tx, id, input);
  }

  @Access(writeOperations)
  @Write()
  @Notifies()
  @Mutation(() => BookingType, {
    description:
      "Cancels a booking and frees its places. One that has an order is refunded through it. No channel is told.",
  })
  cancelTourBooking(
    @Ctx() tx: Transaction,
    @Argument("id", bookingKey) id: string,
    @Argument(
      "calledOff",
      optional(flag).describe(
        "True if the seller is cancelling, which refunds all. Otherwise the buyer's terms apply.",
      ),
    )
    calledOff?: boolean,
  ): Promise<Booking> {
    return cancelBooking(tx, id, calledOff ? "called_off" : "buyer_request");
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => BookingType, {
    description: "Gives a booking its driver, which also acknowledges the channel's changes so far.",
  })
  assignTourDriver(
    @Ctx() tx: Transaction,
    @Argument("id", bookingKey) id: string,
    @Argument("driverId", driverId.describe("The driver's number in the tenant's own roster.")) driver: number,
  ): Promise<Booking> {
    return assignDriver(tx, id, driver);
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => BookingType, { description: "Takes a booking's driver off it." })
  unassignTourDriver(@Ctx() tx: Transaction, @Argument("id", bookingKey) id: string): Promise<Booking> {
    return unassignDriver(tx, id);
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => BookingType, {
    description:
      "Works out a booking's status now. Every change does this, and the tour date's coming is noticed within a minute.",
  })
  syncTourBookingStatus(@Ctx() tx: Transaction, @Argument("id", bookingKey) id: string): Promise<Booking> {
    return syncStatus(tx, id);
  }

  @Access(readOperations)
  @Subscription(() => BookingType, {
    nullable: true,
    description: "Each of the tenant's tour bookings as it is recorded or changed, in its current state.",
    subscribe: ({ context }) => watchBookings(context),
  })
  tourBookingChanged(@Root() change: BookingChange, @Ctx() ctx: Context): Promise<Booking | null> {
    return loadBooking(ctx, change.bookingId);
  }
}
