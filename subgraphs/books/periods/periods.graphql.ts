import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, calendarDate, type Transaction } from "#kernel";
import { Access, Argument, DateScalar, Value, Write } from "#kernel/graphql";
import { lockBooks, readBooks } from "../access";
import { type LedgerPeriod, lockPeriod, periodOf } from "./close-books";

@Value("LedgerPeriod", "How far the tenant's books are final.")
class LedgerPeriodType {
  @Field(() => DateScalar, {
    nullable: true,
    description: "The last locked day, if any. A hotel's night audit also closes each day in its own books.",
  })
  lockedThrough!: string | null;
}

@Resolver()
export class PeriodsResolver {
  @Access(readBooks)
  @Query(() => LedgerPeriodType, { description: "How far the tenant's books are locked." })
  ledgerPeriod(@Ctx() ctx: Context): Promise<LedgerPeriod> {
    return periodOf(ctx, actingTenant(ctx.actor));
  }

  @Access(lockBooks)
  @Write()
  @Mutation(() => LedgerPeriodType, {
    description:
      "Makes the figures of every day up to a date final, in all of the tenant's books. What is posted later falls on the first open day. It cannot be undone.",
  })
  lockLedgerPeriod(
    @Ctx() tx: Transaction,
    @Argument("through", calendarDate.describe("The last day to lock, which must have ended.")) through: string,
  ): Promise<LedgerPeriod> {
    return lockPeriod(tx, actingTenant(tx.actor), through);
  }
}
