import {
  type Authorisations as AuthorisationsPort,
  type Context,
  forEachDue,
  type Schedule,
  SECOND,
  type Settlement,
  type Sql,
  sql,
  transact,
} from "#kernel";
import { nextCheck } from "../payments/next-check";
import { Authorisations, CardTransfers, captureOf, factsOf, loadCurrentAuthorisation } from "./authorisation.entity";
import { advanceAuthorisation, beginAuthorisation, releaseCard } from "./authorise-card";
import { takings } from "./takings";
import { advanceTransfer, beginCapture, beginRefund } from "./transfer-money";

export { releaseAuthorisation } from "./authorise-card";
export { Authorisations, CardTransfers };

export const authorisations: AuthorisationsPort = {
  async current(ctx, bookingId) {
    const authorisation = await loadCurrentAuthorisation(ctx, bookingId);
    return authorisation && factsOf(ctx, authorisation);
  },
  capture: captureOf,
  beginAuthorisation,
  advanceAuthorisation,
  beginCapture,
  beginRefund,
  advanceTransfer,
  release: releaseCard,
  takings,
};

async function advanceDue(
  ctx: Context,
  table: Sql,
  advance: (ctx: Context, id: string) => Promise<Settlement<unknown> | null>,
): Promise<void> {
  const now = ctx.clock.now();
  const due = await ctx.rows<{ id: string; createdAt: Date }>(sql`
    select id, created_at as "createdAt" from ${table} where check_at <= ${now} order by check_at limit 100`);
  await forEachDue(ctx, due, async (own, { id, createdAt }) => {
    // Put back first, so that one whose provider keeps failing does not stay at the head of the line.
    await own.rows(
      sql`update ${table} set check_at = ${nextCheck(createdAt, now)} where id = ${id} and check_at is not null`,
    );
    const settle = await advance(own, id);
    if (settle) await transact(own, settle);
  });
}

/** Notices cards that payers gave to the provider, and finishes what a crash or a timeout left open. */
export const reconcileAuthorisations: Schedule = {
  name: "reconcile-authorisations",
  everyMilliseconds: 15 * SECOND,
  async run(ctx) {
    await advanceDue(ctx, CardTransfers.from, advanceTransfer);
    await advanceDue(ctx, Authorisations.from, advanceAuthorisation);
  },
};
