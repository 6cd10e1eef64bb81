import { Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, id, type Money, optional, sum, type Transaction } from "#kernel";
import { Access, Argument, Computed, DateTimeScalar, Id, MoneyField, MoneyType, Value, Write } from "#kernel/graphql";
import { type SeatPlace, wantedSeats } from "../seats/seat-place";
import { SeatPlaceType } from "../seats/seats.graphql";
import { visibleSession } from "../sessions/find-sessions";
import { loadSession } from "../sessions/session.entity";
import { SessionType } from "../sessions/session-type";
import { type Hold, HoldStatus, holdStatusAt, loadClaimsOfHold, loadHold, type SeatClaim } from "./hold.entity";
import { placeHold } from "./place-hold";
import { releaseHold } from "./release-hold";

/** A hold as it stood when it was read, so that a repeated request gets the same answer. */
type HoldReport = Hold & { readonly items: readonly (SeatClaim & { currency: string })[] };

function reportOf(ctx: Context, hold: Hold, claims: readonly SeatClaim[]): HoldReport {
  const items = claims.map((claim) => ({ ...claim, currency: hold.currency }));
  return { ...hold, status: holdStatusAt(hold, ctx.clock.now()), items };
}

async function report(ctx: Context, hold: Hold | null): Promise<HoldReport | null> {
  return hold && reportOf(ctx, hold, await loadClaimsOfHold(ctx, hold.id));
}

@Value("HoldItem", "One seat in a hold.")
class HoldItemType {
  @Computed(
    () => SeatPlaceType,
    { description: "The seat." },
    (claim: SeatClaim) => claim,
  )
  seat!: SeatPlaceType;

  @MoneyField("Its price, fixed for as long as it is held.")
  price!: Money;
}

@Value("Hold", "Seats kept for one buyer until a deadline. Whoever knows its id can order or release it.")
class HoldType {
  @Field(() => ID, { description: "The hold's id, for `placeOrder`. Keep it secret." })
  id!: string;

  @Field(() => HoldStatus.type, { description: "What became of it." })
  status!: HoldStatus;

  @Field(() => DateTimeScalar, { description: "The deadline for paying." })
  expiresAt!: Date;

  @Field(() => [HoldItemType], { description: "Its seats." })
  items!: HoldItemType[];

  @Computed(
    () => MoneyType,
    { description: "The seats' prices together, before the service fee." },
    (hold: HoldReport) => ({ amount: sum(hold.items.map((item) => item.price)), currency: hold.currency }),
  )
  subtotal!: Money;

  @Computed(
    () => SessionType,
    { nullable: true, description: "Its session, while that is public." },
    (hold: Hold, ctx) => visibleSession(ctx, hold.sessionId),
  )
  session!: SessionType | null;
}

@Resolver()
export class HoldsResolver {
  @Access(anyone)
  @Query(() => HoldType, { nullable: true, description: "A hold, for whoever knows its id." })
  async hold(@Ctx() ctx: Context, @Id("The hold's id.") id: string): Promise<HoldReport | null> {
    return report(ctx, await loadHold(ctx, id));
  }

  @Access(anyone)
  @Write({
    tenantOf: async (ctx, args: { sessionId: string }) => (await loadSession(ctx, args.sessionId))?.tenantId ?? null,
  })
  @Mutation(() => HoldType, {
    description:
      "Holds all of the seats or none, for 10 minutes by default. Fails with INVENTORY_UNAVAILABLE, naming the seat.",
  })
  async placeHold(
    @Ctx() tx: Transaction,
    @Id("The session's id.", "sessionId") sessionId: string,
    @Argument("seats", wantedSeats) seats: SeatPlace[],
  ): Promise<HoldReport | null> {
    const { hold, claims } = await placeHold(tx, sessionId, seats);
    return reportOf(tx, hold, claims);
  }

  @Access(anyone)
  @Write()
  @Mutation(() => HoldType, {
    description: "Frees a hold's seats, and cancels its order if that is unpaid. Safe to repeat.",
  })
  async releaseHold(
    @Ctx() tx: Transaction,
    @Id("The hold's id.") holdId: string,
    @Argument(
      "sessionId",
      optional(id).describe("If given, the hold counts as not found unless it is in this session."),
    )
    sessionId?: string,
  ): Promise<HoldReport | null> {
    return report(tx, await releaseHold(tx, holdId, sessionId));
  }
}
