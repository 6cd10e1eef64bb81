import { Args, Ctx, Field, FieldResolver, ID, Int, Mutation, Resolver, Root, Subscription } from "type-graphql";
import { anyone, type Context, ifVisible, type Money, optional, type Page, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  Entity,
  Id,
  Input,
  MoneyField,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { catalogueVisibility, writeCatalogue } from "../access";
import { loadSession, type Session } from "../sessions/session.entity";
import { SessionType } from "../sessions/session-type";
import { type Parents, withinParents } from "../shared/parents";
import { listSeats, loadSeat, type Seat, watchSeats } from "./find-seats";
import { addSeats, deleteSeat, type NewSeatInput, newSeats, UpdateSeatInput, updateSeat } from "./manage-seats";
import { type SeatChange, SeatStatus } from "./seat.entity";
import { seatPlaceFields } from "./seat-place";

@Entity("Seat", { description: "One seat of one session.", access: catalogueVisibility, load: loadSeat })
class SeatType {
  @Field(() => ID, { description: "The seat's id." })
  id!: string;

  @Field(() => String, { description: "The part of the venue." })
  sector!: string;

  @Field(() => String, { description: "The row's label." })
  row!: string;

  @Field(() => Int, { description: "Its number in the row." })
  number!: number;

  @MoneyField("Its own price, or else the session's, before the service fee.")
  price!: Money;

  @Field(() => SeatStatus.type, { description: "Whether it can be bought." })
  status!: SeatStatus;

  @Computed(
    () => SessionType,
    { description: "Its session." },
    (seat: Seat, ctx) => loadSession(ctx, seat.sessionId),
  )
  session!: SessionType;
}

@Value("SeatPlace", "Where a seat is, as it was labelled when it was held.")
export class SeatPlaceType {
  @Field(() => ID, { nullable: true, description: "The seat's id, unless it has since been deleted." })
  seatId!: string | null;

  @Field(() => ID, { nullable: true, description: "The session's id, unless it has since been deleted." })
  sessionId!: string | null;

  @Field(() => String, { description: "The part of the venue." })
  sector!: string;

  @Field(() => String, { description: "The row's label." })
  row!: string;

  @Field(() => Int, { description: "The number in the row." })
  number!: number;
}

const SeatConnection = connectionOf("Seat", SeatType);

@Resolver(() => SessionType)
export class SeatsResolver {
  @FieldResolver(() => SeatConnection, { description: "Its seats by sector, row and number, up to 1,000 a page." })
  seats(
    @Root() session: Session,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", optional(SeatStatus.input).describe("Only those with this status.")) status?: SeatStatus,
    @Argument("sector", optional(seatPlaceFields.sector).describe("Only those in this sector.")) sector?: string,
  ): Promise<Page<Seat>> {
    return listSeats(ctx, session.id, page, status, sector);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => [SeatType], { description: "Puts seats on a session's map, all or none." })
  addSeats(
    @Ctx() tx: Transaction,
    @Id("The session's id.", "sessionId") sessionId: string,
    @Argument("seats", newSeats) seats: NewSeatInput[],
    @Argument("within", withinParents) parents: Parents,
  ): Promise<(Seat | undefined)[]> {
    return addSeats(tx, sessionId, seats, parents);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => SeatType, {
    description: "Renames, prices or blocks a seat. While it is held or sold, only its future price can change.",
  })
  updateSeat(
    @Ctx() tx: Transaction,
    @Id("The seat's id.") id: string,
    @Input(UpdateSeatInput) input: UpdateSeatInput,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Seat | null> {
    return updateSeat(tx, id, input, parents);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, { description: "Takes a seat off the map, unless it is held or sold. Returns the id." })
  deleteSeat(
    @Ctx() tx: Transaction,
    @Id("The seat's id.") id: string,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<string> {
    return deleteSeat(tx, id, parents);
  }

  @Access(anyone)
  @Subscription(() => SeatType, {
    nullable: true,
    description:
      "Each seat of a public session as it is held, sold, freed, blocked or edited, with the status it had at that moment. Adding and deleting seats is not reported.",
    subscribe: ({ context, args }) => watchSeats(context, args.sessionId),
  })
  async seatChanged(
    @Root() change: SeatChange,
    @Ctx() ctx: Context,
    @Id("The session's id.", "sessionId") _sessionId: string,
  ): Promise<Seat | null> {
    const seat = ifVisible(ctx.actor, catalogueVisibility, await loadSeat(ctx, change.id));
    return seat && { ...seat, status: change.status };
  }
}
