import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { type Context, PARENT_ID, type Page, readChildPage, type Sql, sql } from "#kernel";
import { PageArgs } from "#kernel/graphql";
import { frontDesk } from "../access";
import { type ReservationView, reservationViews } from "../reservations/find-reservations";
import { ReservationConnection } from "../reservations/reservation-type";
import type { Owned } from "../shared/rows";
import { type Affecting, affectedByRoom, affectedInType } from "./find-affected";
import { RoomTypeType } from "./room-types.graphql";
import { HotelRoomType } from "./rooms.graphql";

const FOR_WHOM = "They are on the attention list too. Null unless the caller may read reservations.";

function pageOfAffected(
  ctx: Context,
  parent: Owned & Affecting,
  present: (parentId: Sql) => Sql,
  page: PageArgs,
): Promise<Page<ReservationView>> | null {
  if (!frontDesk.allows(ctx.actor, parent)) return null;
  const ids = parent.affectedIds ? sql`${parent.affectedIds}::uuid[]` : sql`array(${present(PARENT_ID)})`;
  const where = sql`reservations.id = any(${ids})`;
  return readChildPage(ctx, parent.id, { source: reservationViews(ctx), where, sort: { number: "bigint" } }, page);
}

@Resolver(() => HotelRoomType)
export class RoomAffectedResolver {
  @FieldResolver(() => ReservationConnection, {
    nullable: true,
    description: `The reservations that lack a room while it is out of order or retired, oldest first. ${FOR_WHOM}`,
  })
  affectedReservations(
    @Root() room: Owned & Affecting,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ReservationView>> | null {
    return pageOfAffected(ctx, room, affectedByRoom, page);
  }
}

@Resolver(() => RoomTypeType)
export class RoomTypeAffectedResolver {
  @FieldResolver(() => ReservationConnection, {
    nullable: true,
    description: `The reservations that it no longer has a room for, oldest first. ${FOR_WHOM}`,
  })
  affectedReservations(
    @Root() type: Owned & Affecting,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ReservationView>> | null {
    return pageOfAffected(ctx, type, affectedInType, page);
  }
}
