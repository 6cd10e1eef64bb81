import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { type Context, everyone, ifVisible, PARENT_ID, type Page, readChildPage, rowRule, sql } from "#kernel";
import { Access, PageArgs, type Reference } from "#kernel/graphql";
import { frontDesk, readReservations } from "../access";
import type { Room } from "../rooms/room.entity";
import { HotelRoomType } from "../rooms/rooms.graphql";
import { CustomerReference, OrderReference } from "../shared/references";
import { loadReservation, type ReservationView, reservationViews } from "./find-reservations";
import { ReservationConnection, ReservationType, reservationVisibility } from "./reservation-type";

const SORT = { number: "bigint" } as const;

@Resolver(() => CustomerReference)
export class CustomerReservationsResolver {
  @Access(rowRule(readReservations.label, (actor) => readReservations.refusal(actor) === null))
  @FieldResolver(() => ReservationConnection, {
    nullable: true,
    description: "Their hotel reservations, newest first.",
  })
  reservations(
    @Root() customer: Reference,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ReservationView>> {
    const where = sql`reservations.customer_id = ${PARENT_ID} and reservations.tenant_id = ${ctx.actor.tenantId}`;
    return readChildPage(
      ctx,
      customer.id,
      { source: reservationViews(ctx), where, sort: SORT, descending: true },
      page,
    );
  }
}

@Resolver(() => OrderReference)
export class OrderReservationsResolver {
  @Access(everyone)
  @FieldResolver(() => [ReservationType], {
    description: "The hotel reservations that it paid for, of those that the caller may see.",
  })
  async reservations(@Root() order: Reference, @Ctx() ctx: Context): Promise<ReservationView[]> {
    const { nodes } = await readChildPage(
      ctx,
      order.id,
      { source: reservationViews(ctx), where: sql`reservations.order_id = ${PARENT_ID}`, sort: SORT },
      {},
    );
    return nodes.filter((row) => reservationVisibility.allows(ctx.actor, row));
  }
}

@Resolver(() => HotelRoomType)
export class RoomReservationResolver {
  @FieldResolver(() => ReservationType, {
    nullable: true,
    description: "The stay that is in it now, for those who may read reservations.",
  })
  async reservation(@Root() room: Room, @Ctx() ctx: Context): Promise<ReservationView | null> {
    return ifVisible(ctx.actor, frontDesk, await loadReservation(ctx, room.reservationId ?? ""));
  }
}
