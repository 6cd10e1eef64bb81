// An unpaid order can outlast what it holds: it may wait days for a transfer, and the seller may move the start.
import { type BookingFacts, type Context, conflict, DAY, deadlineOf, type Failure, isStaffOf, later } from "#kernel";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";

/** What is sold by the day ends on some hour of its last date, and not at the midnight before. */
function isOver({ endsAt, allDay }: BookingFacts, now: Date): boolean {
  return later(endsAt, allDay ? DAY : 0) <= now;
}

/** A line that was ordered past its cut-off came from staff, and so its buyer may pay for it. */
function isPastCutOff(line: OrderLine, { startsAt, timezone }: BookingFacts, now: Date): boolean {
  const { cutOffHours: hoursAhead } = line.terms;
  if (hoursAhead === undefined) return false;
  const cutOffFor = (start: Date): Date => deadlineOf({ hoursAhead }, { startsAt: start, timezone });
  return (line.createdAt ?? now) <= cutOffFor(line.startsAt ?? startsAt) && now > cutOffFor(startsAt);
}

function closed(line: OrderLine, why: string): Failure {
  return conflict("INVENTORY_UNAVAILABLE", `${line.description} ${why}`, { reason: "sales_closed" });
}

/**
 * Why the public can no longer buy an unpaid order's lines, if so. A payment that began before a cut-off is honoured when
 * it settles. A line is looked up only if it has a cut-off or was due to start, which spares a usual sale the read.
 */
export async function tooLateToPay(
  ctx: Context,
  lines: readonly OrderLine[],
  payment: "begins" | "settles",
): Promise<Failure | null> {
  const now = ctx.clock.now();
  const minds = (line: OrderLine): boolean => payment === "begins" && line.terms.cutOffHours !== undefined;
  const doubtful = lines.filter(
    (line) => (minds(line) || (line.startsAt ?? now) <= now) && !isStaffOf(ctx, line.tenantId),
  );
  const all = await factsOf(ctx, doubtful);
  for (const line of doubtful) {
    const facts = all.get(bookingIdOf(line));
    if (facts && isOver(facts, now)) return closed(line, "is over");
    if (facts && minds(line) && isPastCutOff(line, facts, now))
      return closed(line, `had to be paid for ${line.terms.cutOffHours} hours before the start`);
  }
  return null;
}
