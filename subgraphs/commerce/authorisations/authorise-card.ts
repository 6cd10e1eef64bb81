import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  DAY,
  type Job,
  later,
  notFound,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { nextCheck } from "../payments/next-check";
import type { AuthorisationFacts, AuthorisationRequest, Settlement } from "../port";
import {
  type Authorisation,
  Authorisations,
  authorisationStates,
  captureOf,
  factsOf,
  loadAuthorisation,
  loadCurrentAuthorisation,
} from "./authorisation.entity";
import type { HoldOutcome } from "./card-provider";
import { callCards, chooseCardProvider } from "./connect-cards";

/** A card that comes later still counts: a webhook tells of it, and it is looked for once more when attendance is recorded. */
const WATCH_FOR_CARD = 7 * DAY;

export async function releaseCard(tx: Transaction, bookingId: string): Promise<void> {
  const authorisation = await tx.lock(Authorisations, (await loadCurrentAuthorisation(tx, bookingId))?.id ?? "");
  if (!authorisation || !authorisationStates.allows(authorisation.status, "releasing")) return;
  authorisationStates.move(authorisation, "releasing");
  authorisation.checkAt = nextCheck(tx.clock.now(), tx.clock.now());
  tx.enqueue(releaseAuthorisation, { authorisationId: authorisation.id });
}

export async function beginAuthorisation(
  tx: Transaction,
  { tenantId, bookingId, amount, currency, ...instrument }: AuthorisationRequest,
): Promise<string> {
  if (await captureOf(tx, bookingId)) throw conflict("ALREADY_PAID", "The booking has already been charged");
  const current = await loadCurrentAuthorisation(tx, bookingId);
  if (current && current.declineReason === null) {
    if (current.amount === amount && !instrument.cardToken) return current.id;
    // A good hold is not given up for a card that may be refused.
    if (current.status === "authorised")
      throw conflict("ALREADY_AUTHORISED", "A card is already held for this booking");
  }
  const provider = await chooseCardProvider(tx, tenantId);
  await releaseCard(tx, bookingId);
  const [id, now] = [randomUUID(), tx.clock.now()];
  await tx.insertMany(Authorisations, [
    {
      id,
      tenantId,
      bookingId,
      provider,
      status: "initiated",
      amount,
      currency,
      reference: null,
      sealedInstrument: tx.vault.seal(JSON.stringify(instrument)),
      sealedClientSecret: null,
      sealedActionUrl: null,
      declineReason: null,
      checkAt: nextCheck(now, now),
      createdAt: now,
    },
  ]);
  return id;
}

async function askProvider(ctx: Context, authorisation: Authorisation): Promise<HoldOutcome | null> {
  const { id, status, reference, bookingId, amount, currency, sealedInstrument } = authorisation;
  if (status === "releasing") {
    if (reference) await callCards(ctx, authorisation, (cards) => cards.release(reference));
    return { status: "released" };
  }
  if (status !== "initiated" && status !== "awaiting_card") return null;
  // Once a release has begun no reference is kept, so nothing is held that the release cannot see.
  const keep = async (created: string): Promise<string | null> => {
    const kept = await ctx.row<{ reference: string }>(sql`
      update commerce.authorisations set reference = coalesce(reference, ${created})
      where id = ${id} and status not in ('releasing', 'released', 'declined') returning reference`);
    return kept?.reference ?? null;
  };
  const hold = { ...JSON.parse(ctx.vault.open(sealedInstrument)), id, bookingId, amount, currency };
  return callCards(ctx, authorisation, (cards) => cards.authorise(hold, reference, keep));
}

async function settleAuthorisation(
  tx: Transaction,
  { id, bookingId }: Authorisation,
  outcome: HoldOutcome | null,
): Promise<AuthorisationFacts> {
  for (const owner of tx.hooks("guaranteedBookings")) await owner.lock(tx, bookingId);
  const authorisation = await tx.lock(Authorisations, id);
  if (!authorisation) throw notFound("Authorisation");
  if (outcome && authorisationStates.allows(authorisation.status, outcome.status)) {
    const { createdAt } = authorisation;
    const now = tx.clock.now();
    const seal = (text?: string | null): string | null => (text ? tx.vault.seal(text) : null);
    authorisationStates.move(authorisation, outcome.status);
    authorisation.sealedClientSecret = seal(outcome.clientSecret);
    authorisation.sealedActionUrl = seal(outcome.actionUrl);
    authorisation.declineReason = outcome.reason ?? null;
    authorisation.checkAt =
      outcome.status === "awaiting_card" && now < later(createdAt, WATCH_FOR_CARD) ? nextCheck(createdAt, now) : null;
    if (outcome.status === "authorised")
      for (const owner of tx.hooks("guaranteedBookings")) await owner.guaranteed(tx, bookingId);
  }
  return factsOf(tx, authorisation);
}

export async function advanceAuthorisation(ctx: Context, id: string): Promise<Settlement<AuthorisationFacts>> {
  const authorisation = await loadAuthorisation(ctx, id);
  if (!authorisation) throw notFound("Authorisation");
  const outcome = await askProvider(ctx, authorisation);
  return (tx) => settleAuthorisation(tx, authorisation, outcome);
}

/** If its tries run out, `reconcileAuthorisations` carries on. */
export const releaseAuthorisation: Job<{ authorisationId: string }> = {
  name: "release-authorisation",
  retryDelays: [10 * SECOND],
  async run(ctx, { authorisationId }) {
    await transact(ctx, await advanceAuthorisation(ctx, authorisationId));
  },
};
