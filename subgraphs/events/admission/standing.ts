import { type Context, sum } from "#kernel";
import {
  ADMISSION_CURRENCY,
  type EventPhase,
  type GeneralAdmission,
  loadAdmission,
  loadTiersOfEvent,
  phaseAt,
  placesLeft,
  placesTaken,
  type Tier,
} from "./admission.entity";

/** A community event and its sales at one instant. */
export interface Standing extends GeneralAdmission {
  readonly phase: EventPhase;
  readonly ticketTypes: readonly (Tier & { readonly available: number })[];
  readonly attendeeCount: number;
  readonly currency: string;
  readonly lowestPrice: number;
  readonly highestPrice: number;
  readonly isFree: boolean;
  readonly editable: boolean;
}

export async function readStanding(ctx: Context, eventId: string): Promise<Standing | null> {
  const [admission, tiers] = await Promise.all([loadAdmission(ctx, eventId), loadTiersOfEvent(ctx, eventId)]);
  // With no tiers, it was deleted between the two reads.
  if (!admission || tiers.length === 0) return null;
  const phase = phaseAt(admission, ctx.startedAt);
  const cutOffs = phase === "upcoming" ? await ctx.ports.pricing.cutOffsOf(ctx, admission.tenantId) : null;
  const isOnSale = ({ id }: Tier): boolean =>
    cutOffs !== null && !cutOffs.isPast("admission", { countsAs: [id, eventId], startsAt: admission.startsAt });
  const prices = tiers.map(({ price }) => price);
  return {
    ...admission,
    phase,
    ticketTypes: tiers.map((tier) => ({
      ...tier,
      available: isOnSale(tier) ? placesLeft(admission, tiers, tier) : 0,
    })),
    attendeeCount: sum(tiers.map(({ sold }) => sold)),
    currency: ADMISSION_CURRENCY,
    lowestPrice: Math.min(...prices),
    highestPrice: Math.max(...prices),
    isFree: prices.every((price) => price === 0),
    editable: phase === "upcoming" && placesTaken(tiers) === 0,
  };
}
