import { conflict, groupBy, isAnyOf, notFound, ownedOrNotFound, type Sql, sql, type Transaction } from "#kernel";
import { releaseClaims } from "../holds/seat-claims";
import { seatLabel, seatsChanged } from "../seats/seat.entity";
import type { SeatPlace } from "../seats/seat-place";
import { type Session, SessionViews } from "../sessions/session.entity";
import { closeGates } from "../sessions/taken-seats";
import { addPlannedSeats, plannedSeats, planToUse, requirePlanCurrency, requireRoomForCopies } from "./copy-seats";
import type { SeatPlan } from "./seat-plan.entity";

const AT_PLANNED_PLACE: Sql = sql`(planned.sector, planned."row", planned.number) = (seats.sector, seats."row", seats.number)`;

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
    select seats.session_id as "sessionId", seats.sector, seats."row", seats.number
    from events.seat_claims as claims join events.seats on seats.id = claims.seat_id
      left join ${plannedSeats(plan)} on ${AT_PLANNED_PLACE}
    where claims.session_id = any(${ids}::uuid[]) and state <> 'released' and planned.blocked is not false
    order by 1, 2, 3, 4 limit 1`);
  if (!lost) return;
  const seat = seatLabel(lost);
  const message = `The seat ${seat} is held or sold, but the plan lacks it or blocks it`;
  throw conflict("HAS_SALES", message, { sessionId: lost.sessionId, seat });
}

async function copyPlan(tx: Transaction, plan: SeatPlan, ids: readonly string[]): Promise<void> {
  const isOfSessions = sql`seats.session_id = any(${ids}::uuid[])`;
  await tx.rows(sql`
    delete from events.seats where ${isOfSessions}
      and (sector, "row", number) not in (select sector, "row", number from ${plannedSeats(plan)})`);
  const toggled = await tx.rows<{ id: string; sessionId: string; blocked: boolean }>(sql`
    update events.seats set blocked = planned.blocked from ${plannedSeats(plan)}
    where ${isOfSessions} and ${AT_PLANNED_PLACE} and seats.blocked <> planned.blocked
    returning seats.id, seats.session_id as "sessionId", seats.blocked`);
  await tx.rows(sql`
    update events.seats set own_price = planned.price from ${plannedSeats(plan)}
    where ${isOfSessions} and ${AT_PLANNED_PLACE} and own_price is distinct from planned.price`);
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
  requireRoomForCopies(tx, plan, ids.length, "sessionIds");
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
