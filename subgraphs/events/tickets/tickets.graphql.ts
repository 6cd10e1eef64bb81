import { Args, Ctx, Field, FieldResolver, ID, Int, Resolver, Root } from "type-graphql";
import {
  andEquals,
  type Context,
  contactOf,
  either,
  everyone,
  optional,
  PARENT_ID,
  type Page,
  readChildPage,
  sql,
  tenantStaff,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  ContactType,
  connectionOf,
  DateTimeScalar,
  Entity,
  foreignEntity,
  PageArgs,
  type Reference,
} from "#kernel/graphql";
import { theHost, ticketHolder } from "../access";
import { EventType, UserReference } from "../events/events.graphql";
import { visibleEvent } from "../events/find-events";
import { SeatPlaceType } from "../seats/seats.graphql";
import { visibleSession } from "../sessions/find-sessions";
import type { Session } from "../sessions/session.entity";
import { SessionType } from "../sessions/session-type";
import { loadTicket, loadTicketsOfOrder, type Ticket, TicketStatus, Tickets } from "./ticket.entity";

const OrderReference = foreignEntity("Order");

const doorStaff = tenantStaff("operator", "checkins.read", "checkins.write");
const orderStaff = tenantStaff("admin", "orders.read", "refunds.write");
const orderReaders = either(ticketHolder, orderStaff);
const ticketVisibility = either(either(orderReaders, doorStaff), theHost);

@Entity("Ticket", {
  description:
    "The right to one seat, or to general admission for a party. It has the id of the order line that bought it.",
  access: ticketVisibility,
  load: loadTicket,
})
export class TicketType {
  @Field(() => ID, { description: "The ticket's id." })
  id!: string;

  @Access(orderReaders)
  @Field(() => String, { description: "The secret to show as a QR code at the door." })
  qrCode!: string;

  @Field(() => TicketStatus.type, { description: "Whether it admits." })
  status!: TicketStatus;

  @Field(() => String, { description: "The buyer's name, unless it was reissued in another." })
  holderName!: string;

  @Access(orderReaders)
  @Computed(
    () => ContactType,
    { nullable: true, description: "Who it was bought for." },
    (ticket: Ticket) => contactOf("holder", ticket),
  )
  contact!: ContactType;

  @Computed(
    () => UserReference,
    { nullable: true, description: "For general admission, the user who bought it for themselves." },
    ({ holderId }: Ticket) => holderId && { id: holderId },
  )
  holder!: Reference | null;

  @Computed(
    () => SeatPlaceType,
    { nullable: true, description: "Its seat. Null for general admission." },
    (ticket: Ticket) => (ticket.sector === null ? null : ticket),
  )
  seat!: SeatPlaceType | null;

  @Field(() => String, { nullable: true, description: "For general admission, the name of its ticket type." })
  typeName!: string | null;

  @Field(() => Int, { description: "How many people it admits, all on one scan." })
  quantity!: number;

  @Computed(
    () => EventType,
    { nullable: true, description: "Its event, if the caller can see that." },
    async (ticket: Ticket, ctx) =>
      visibleEvent(ctx, ticket.eventId ?? (await visibleSession(ctx, ticket.sessionId))?.eventId),
  )
  event!: EventType | null;

  @Computed(
    () => SessionType,
    { nullable: true, description: "Its session, if the caller can see that." },
    (ticket: Ticket, ctx) => visibleSession(ctx, ticket.sessionId),
  )
  session!: SessionType | null;

  @Access(orderReaders)
  @Computed(
    () => OrderReference,
    { nullable: true, description: "The order that bought it." },
    (ticket: Ticket) => ({ id: ticket.orderId }),
  )
  order!: Reference;

  @Field(() => DateTimeScalar, { description: "When it was issued." })
  issuedAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was scanned." })
  usedAt!: Date | null;
}

export const TicketConnection = connectionOf("Ticket", TicketType);

@Resolver(() => OrderReference)
export class OrderTicketsResolver {
  @Access(everyone)
  @FieldResolver(() => [TicketType], {
    description: "Its tickets that the caller may see. There are none until it is paid.",
  })
  async tickets(@Root() order: Reference, @Ctx() ctx: Context): Promise<Ticket[]> {
    return (await loadTicketsOfOrder(ctx, order.id)).filter((ticket) => ticketVisibility.allows(ctx.actor, ticket));
  }
}

@Resolver(() => SessionType)
export class SessionTicketsResolver {
  @Access(doorStaff)
  @FieldResolver(() => TicketConnection, { description: "Its door list, in order of sale." })
  tickets(
    @Root() session: Session,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", optional(TicketStatus.input).describe("Only those with this status.")) status?: TicketStatus,
  ): Promise<Page<Ticket>> {
    const where = sql`session_id = ${PARENT_ID} ${andEquals(sql`status`, status)}`;
    return readChildPage(
      ctx,
      session.id,
      { source: Tickets, where, sort: { issuedAt: "timestamptz", id: "uuid" } },
      page,
    );
  }
}
