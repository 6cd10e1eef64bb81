import type { Context, Managed } from "#kernel";
import { applyChanges, DAY, isStaffOf, later } from "#kernel";
import type { Origin, StoredLine } from "./line.entity";

/** A day ahead. Someone who books later than that has only just been written to. */
export function reminderTime(ctx: Context, kind: string, startsAt: Date): Date | null {
  const remindAt = later(startsAt, -DAY);
  return remindAt > ctx.clock.now() && !ctx.ports.stock.find(kind)?.sendsOwnEmails ? remindAt : null;
}

export function originOf(ctx: Context, tenantId: string): Origin {
  return isStaffOf(ctx, tenantId) || ctx.actor.credential?.kind === "access_token" ? "staff" : "buyer";
}

type Start =
  | "tenantId"
  | "overpaid"
  | "earlierGoodwill"
  | "paidElsewhere"
  | "origin"
  | "remindAt"
  | "changedAt"
  | "cancelledAt"
  | "createdAt";

/** What every line starts with, beside its deal. */
export function newLine(
  ctx: Context,
  tenantId: string,
  { kind, startsAt }: { readonly kind: string; readonly startsAt: Date },
  origin: Origin | null = originOf(ctx, tenantId),
): Pick<StoredLine, Start> {
  return {
    tenantId,
    overpaid: 0,
    earlierGoodwill: 0,
    paidElsewhere: 0,
    origin,
    remindAt: origin === "channel" ? null : reminderTime(ctx, kind, startsAt),
    changedAt: null,
    cancelledAt: null,
    createdAt: ctx.clock.now(),
  };
}

/** A line that starts at another time is reminded of afresh. */
export function reviseLine(ctx: Context, line: Managed<StoredLine>, changes: Partial<StoredLine>): void {
  const { startsAt } = changes;
  if (startsAt && startsAt.getTime() !== line.startsAt?.getTime() && line.origin !== "channel")
    line.remindAt = reminderTime(ctx, line.kind, startsAt);
  applyChanges(line, { ...changes, changedAt: ctx.clock.now() });
}
