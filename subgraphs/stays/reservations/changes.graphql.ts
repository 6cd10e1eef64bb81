import { Args, Ctx, Field, Query, Resolver, Root, Subscription } from "type-graphql";
import {
  actingTenant,
  type Context,
  flag,
  type OutboxEvent,
  OutboxEvents,
  optional,
  type Page,
  raw,
  readPage,
  sql,
  withJoins,
} from "#kernel";
import { Access, Argument, connectionOf, PageArgs, Value } from "#kernel/graphql";
import { readReservations } from "../access";

import { watchProperty } from "../properties/watch-property";
import { Link, PropertyKey } from "../shared/fields";
import { andAnyOf } from "../shared/lists";
import { loadReservation, matchingReservations, ReservationFilter, sourceFilter } from "./find-reservations";
import { Reservations } from "./reservation.entity";
import { ChangeKind, type ReservationChange, reservationChanged } from "./reservation-events";
import { ReservationType } from "./reservation-type";

@Value("HotelReservationChange", "Something that happened to a reservation.")
class ChangeType {
  @Field(() => ChangeKind.type, { description: "What happened." }) kind!: ChangeKind;
  @Link(() => ReservationType, loadReservation, "id", "The reservation as it is now.") reservation!: ReservationType;
}

const ChangeConnection = connectionOf("HotelReservationChange", ChangeType);

/** A literal, so that the partial index hotel_reservation_changes applies. */
const TOPIC = raw(`'${reservationChanged.name}'`);

const Changes = withJoins<OutboxEvent, Pick<ReservationChange, "id" | "kind">>(
  OutboxEvents,
  // Other topics' ids are not UUIDs, and only `case` fixes the order in which SQL tests things.
  sql`join stays.reservations on outbox.topic = ${TOPIC} and reservations.id = case when outbox.topic = ${TOPIC} then (outbox.payload ->> 'id')::uuid end`,
  { id: sql`reservations.id`, kind: sql`outbox.payload ->> 'kind'` },
);

@Resolver()
export class ReservationChangesResolver {
  @Access(readReservations)
  @Query(() => ChangeConnection, {
    description:
      "Every change to a property's reservations, in commit order. Keep the last cursor and ask again: none is ever skipped.",
  })
  async hotelReservationChanges(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("source", sourceFilter) source?: string[],
    @Argument(
      "newestFirst",
      optional(flag).describe("Looks back from the latest change. Its cursors find no new ones."),
    )
    newestFirst?: boolean,
    @Argument("filter", optional(ReservationFilter).describe("Only changes to reservations that match it now."))
    filter?: ReservationFilter,
  ): Promise<Page<OutboxEvent>> {
    // Gives their positions to changes that have just committed, so that a writer finds its own.
    await ctx.services.feed.wake();
    const where = sql`outbox.tenant_id = ${actingTenant(ctx.actor)} and ${await matchingReservations(ctx, propertyId, filter ?? {})} ${andAnyOf(Reservations.column("source"), source)}`;
    return readPage(ctx, { source: Changes, where, sort: { position: "bigint" }, descending: newestFirst }, page);
  }

  @Access(readReservations)
  @Subscription(() => ChangeType, {
    description: "Each change to a property's reservations as it happens.",
    subscribe: ({ context, args }) => watchProperty(context, reservationChanged, args.propertyId),
  })
  hotelReservationChanged(@Root() change: ReservationChange, @PropertyKey() _propertyId?: string): ReservationChange {
    return change;
  }
}
