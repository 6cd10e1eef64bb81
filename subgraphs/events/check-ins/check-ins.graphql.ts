import { Ctx, Field, Mutation, Resolver, Root, Subscription } from "type-graphql";
import { type Context, id, line, optional, staff, type Transaction } from "#kernel";
import { Access, Argument, Computed, DateTimeScalar, Id, Value, Write } from "#kernel/graphql";
import { writeCommunity } from "../participants";
import { loadTicket, type Ticket } from "../tickets/ticket.entity";
import { TicketType } from "../tickets/tickets.graphql";
import { type Admission, type CheckIn, CheckInRefusal, checkIn, watchCheckIns } from "./check-in";
import { checkInAttendee, checkInByCode } from "./check-in-admission";

@Value("CheckIn", "The answer to one scan.")
class CheckInType {
  @Computed(
    () => Boolean,
    { description: "Whether to let the person in." },
    (scan: CheckIn) => scan.refusal === null,
  )
  admitted!: boolean;

  @Field(() => CheckInRefusal.type, { nullable: true, description: "Why not, if not." })
  refusal!: CheckInRefusal | null;

  @Field(() => TicketType, { nullable: true, description: "The ticket, if the code is one of the tenant's." })
  ticket!: TicketType | null;

  @Field(() => DateTimeScalar, { description: "When the scan was judged." })
  at!: Date;
}

/** A refusal is a failure in the community contract, whereas the seated door's denial is an answer. */
function isRefused({ refusal }: CheckIn): boolean {
  return refusal !== null;
}

@Resolver()
export class CheckInsResolver {
  @Access(staff("operator", "checkins.write"))
  @Write()
  @Mutation(() => CheckInType, { description: "Scans a ticket at a session's door. It admits once." })
  checkIn(
    @Ctx() tx: Transaction,
    @Id("The session at this door.", "sessionId") sessionId: string,
    @Argument("qrCode", line(4096).describe("What the scanner read.")) qrCode: string,
  ): Promise<CheckIn> {
    return checkIn(tx, sessionId, qrCode);
  }

  @Access(writeCommunity)
  @Write({ isFailure: isRefused })
  @Mutation(() => CheckInType, {
    description: "Checks someone in from the list of the caller's own community event, while it is ongoing.",
  })
  checkInAttendee(
    @Ctx() tx: Transaction,
    @Id("The event's id.", "eventId") eventId: string,
    @Argument("ticketId", optional(id).describe("The ticket. The user's next unused one if left out."))
    ticketId?: string,
    @Argument("userId", optional(id).describe("Whose ticket it must be.")) userId?: string,
  ): Promise<CheckIn> {
    return checkInAttendee(tx, eventId, ticketId, userId);
  }

  @Access(writeCommunity)
  @Write({ isFailure: isRefused })
  @Mutation(() => CheckInType, {
    description:
      "Checks a general-admission ticket in by its code, while its event is ongoing. For its holder and the event's host.",
  })
  checkInAdmissionTicket(
    @Ctx() tx: Transaction,
    @Id("The ticket's id.", "ticketId") ticketId: string,
    @Argument("qrCode", line(4096).describe("What the scanner read.")) qrCode: string,
  ): Promise<CheckIn> {
    return checkInByCode(tx, ticketId, qrCode);
  }

  @Access(staff("operator", "checkins.read"))
  @Subscription(() => TicketType, {
    nullable: true,
    description: "Each of the tenant's tickets as it is admitted.",
    subscribe: ({ context, args }) => watchCheckIns(context, args.sessionId),
  })
  ticketCheckedIn(
    @Root() admission: Admission,
    @Ctx() ctx: Context,
    @Argument("sessionId", optional(id).describe("Only at this session.")) _sessionId?: string,
  ): Promise<Ticket | null> {
    return loadTicket(ctx, admission.ticketId);
  }
}
