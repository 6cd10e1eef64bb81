import type { z } from "zod";
import { type Context, dateIn, line } from "#kernel";

export const timeOfDay: z.ZodString = line(5).regex(/^([01]\d|2[0-3]):[0-5]\d$/, "must be a time of day as HH:MM");

export async function zoneOf(ctx: Context, tenantId: string): Promise<string> {
  return (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "UTC";
}

export async function todayOf(ctx: Context, tenantId: string): Promise<string> {
  return dateIn(ctx.clock.now(), await zoneOf(ctx, tenantId));
}
