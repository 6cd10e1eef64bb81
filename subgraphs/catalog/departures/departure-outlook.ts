import type { Context, Outlook } from "#kernel";
import { type Departure, isOnSale, loadDeparture } from "./departure.entity";

export async function isOnSaleToCaller(departure: Departure, ctx: Context): Promise<boolean> {
  if (!isOnSale(departure, ctx.startedAt)) return false;
  const { id, tenantId, variantId, itemId, startsAt } = departure;
  const cutOffs = await ctx.ports.pricing.cutOffsOf(ctx, tenantId);
  return !cutOffs.isPast("tour", { countsAs: [id, variantId, itemId], startsAt });
}

export async function departureOutlook(ctx: Context, wanted: { departureId: string }): Promise<Outlook | null> {
  const departure = await loadDeparture(ctx, wanted.departureId);
  if (!departure) return null;
  const { tourName, offer: variant, date, time, startsAt, status } = departure;
  const description = [tourName, variant?.name, `${date} ${time}`].filter(Boolean).join(", ");
  return { description, startsAt, calledOff: status === "cancelled" };
}
