import { conflict, groupBy, isAnyOf, notFound, ownedOrNotFound, type Sql, sql, type Transaction } from "#kernel";
import { releaseClaims } from "../holds/seat-claims";
import { seatLabel, seatsChanged } from "../seats/seat.entity";
import type { SeatPlace } from "../seats/seat-place";
import { type Session, SessionViews } from "../sessions/session.entity";
import { closeGates } from "../sessions/taken-seats";
import { addPlannedSeats, plannedSeats, planToUse, requirePlanCurrency, requireRoomForCopies } from "./copy-seats";
import type { SeatPlan } from "./seat-plan.entity";

/** Fewer than for new sessions, as these sessions' buyers wait meanwhile. */
const MOST_SEATS_APPLIED = 50_000;

/** The seats that the sessions have and the plan has too, with the plan's price and blocking. */
function keptSeats(plan: SeatPlan, ids: readonly string[]): Sql {
  // The limit keeps each place an index look-up, whatever the planner guesses of either side.
  return sql`(
    select seat.id, seat.blocked as was_blocked, planned.price, planned.blocked
    from unnest(${ids}::uuid[]) as sessions (id), ${plannedSeats(plan)}, lateral (
      select id, blocked from events.seats
      where session_id = sessions.id and (sector, "row", number) = (planned.sector, planned."row", planned.number) limit 1) as seat
  ) as kept`;
}

async function ownSessions(tx: Transaction, ids: readonly string[]): Promise<Session[]> {
  const sessions = await tx.rows<Session>(sql`
    select ${SessionViews.columns} from ${SessionViews.from} where sessions.id ${isAnyOf(ids)}
    order by sessions.starts_at, sessions.id`);
  if (sessions.length < ids.length) throw notFound("Session");
  return sessions.map((session) => ownedOrNotFound(tx.actor, session, "Session"));
}

async function requireSalesKept(tx: Transaction, plan: SeatPlan, ids: readonly string[]): Promise<void> {
  await releaseClaims(tx, sql`session_id = any(${ids}::uuid[]) and state = 'held' and expires_at <= ${tx.clock.now()}`);
  const lost = await tx.row<SeatPlace & { sessionId: string }>(sql`
    select session_id as "sessionId", sector, "row", number from events.seats where id = any(array(
      select seat_id from events.seat_claims where session_id = any(${ids}::uuid[]) and state <> 'released'
      except select id from ${keptSeats(plan, ids)} where not blocked))
    order by 1, 2, 3, 4 limit 1`);
  if (!lost) return;
  const seat = seatLabel(lost);
  const message = `The seat ${seat} is held or sold, but the plan lacks it or blocks it`;
  throw conflict("HAS_SALES", message, { sessionId: lost.sessionId, seat });
}

async function copyPlan(tx: Transaction, plan: SeatPlan, ids: readonly string[]): Promise<void> {
  await tx.rows(sql`
    delete from events.seats where id = any(array(
      select id from events.seats where session_id = any(${ids}::uuid[]) except select id from ${keptSeats(plan, ids)}))`);
  const toggled = await tx.rows<{ id: string; sessionId: string; blocked: boolean }>(sql`
    with changed as (
      update events.seats set own_price = kept.price, blocked = kept.blocked from ${keptSeats(plan, ids)}
      where seats.id = kept.id and (own_price, seats.blocked) is distinct from (kept.price, kept.blocked)
      returning seats.id, session_id, seats.blocked, was_blocked)
    select id, session_id as "sessionId", blocked from changed where blocked <> was_blocked`);
  await addPlannedSeats(tx, plan, ids);
  for (const [sessionId, own] of groupBy(toggled, (seat) => seat.sessionId)) {
    const seats = own.map(({ id, blocked }) => ({
      id,
      status: blocked ? ("blocked" as const) : ("available" as const),
    }));
    tx.publish(seatsChanged, plan.tenantId, { sessionId, seats });
  }
}

/** Makes each session's map the same as the plan. A seat that stays keeps its id, and so its hold or ticket. */
export async function applySeatPlan(
  tx: Transaction,
  planId: string,
  sessionIds: readonly string[],
): Promise<Session[]> {
  const plan = await planToUse(tx, planId);
  const ids = [...new Set(sessionIds)];
  requireRoomForCopies(tx, plan, ids.length, MOST_SEATS_APPLIED, "sessionIds");
  // Checked before the gates too, so that a stranger cannot stall another tenant's sales.
  await ownSessions(tx, ids);
  return tx.ports.waitlists.addCapacity(tx, "seat", ids, async () => {
    await closeGates(tx, ids);
    for (const { currency } of await ownSessions(tx, ids)) requirePlanCurrency(plan, currency);
    await requireSalesKept(tx, plan, ids);
    await tx.ports.auditLog.leavingOut(tx, () => copyPlan(tx, plan, ids));
    const now = tx.clock.now();
    await tx.rows(sql`
      update events.sessions set seat_count = ${plan.seatCount}, seat_plan_id = ${plan.id}, seat_plan_applied_at = ${now},
        updated_at = ${now} where id = any(${ids}::uuid[])`);
    return ownSessions(tx, ids);
  });
}
