import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { type Context, everyone, PARENT_ID, type Page, readChildPage, sql } from "#kernel";
import { Access, PageArgs, type Reference } from "#kernel/graphql";
import { dispatchers } from "../access";
import type { Departure } from "../departures/departure.entity";
import { DepartureType } from "../departures/departures.graphql";
import { type Booking, loadBookingsOfOrder } from "./booking.entity";
import { BookingConnection, BookingType, bookingVisibility, CustomerReference, OrderReference } from "./booking-type";
import { BOOKING_SORTS } from "./find-bookings";

@Resolver(() => OrderReference)
export class OrderBookingsResolver {
  @Access(everyone)
  @FieldResolver(() => [BookingType], {
    description: "Its tour bookings that the caller may see. There are none until it is paid.",
  })
  async tourBookings(@Root() order: Reference, @Ctx() ctx: Context): Promise<Booking[]> {
    return (await loadBookingsOfOrder(ctx, order.id)).filter((booking) => bookingVisibility.allows(ctx.actor, booking));
  }
}

@Resolver(() => CustomerReference)
export class CustomerBookingsResolver {
  @Access(everyone)
  @FieldResolver(() => BookingConnection, { description: "Their tour bookings that the caller may see, by tour date." })
  tourBookings(
    @Root() customer: Reference,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Booking>> {
    const { tenantId, email } = ctx.actor;
    const staffOf = tenantId && dispatchers.allows(ctx.actor, { tenantId }) ? tenantId : null;
    const where = sql`customer_id = ${PARENT_ID} and (tenant_id = ${staffOf} or customer_email = ${email})`;
    return readChildPage(ctx, customer.id, { ...BOOKING_SORTS.tour_date, where }, page);
  }
}

@Resolver(() => DepartureType)
export class DepartureBookingsResolver {
  @Access(dispatchers)
  @FieldResolver(() => BookingConnection, {
    description: "Its manifest: the bookings of every channel that are not cancelled, newest first.",
  })
  bookings(
    @Root() departure: Departure,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Booking>> {
    return readChildPage(
      ctx,
      departure.id,
      { ...BOOKING_SORTS.newest, where: sql`departure_id = ${PARENT_ID} and not is_cancelled` },
      page,
    );
  }
}
