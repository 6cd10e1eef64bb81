import type { Sql, Stock, Transaction } from "#kernel";
import { applyChanges, sql } from "#kernel";
import { writeCatalogue } from "../access";
import { Days } from "../days/day.entity";
import { lockOwnSession } from "./manage-sessions";

/** A condition on `sessions`, for the id of a session, a day or an event. */
function within(id: string): Sql {
  return sql`(sessions.id = ${id} or sessions.day_id = ${id} or sessions.event_id = ${id})`;
}

/** An event is called off session by session, and stays published so that its buyers can see why. */
async function callOff(tx: Transaction, id: string): Promise<void> {
  const refusal = writeCatalogue.refusal(tx.actor);
  if (refusal) throw refusal;
  const now = tx.clock.now();
  const day = await tx.lock(Days, id);
  if (day) applyChanges(day, { status: "cancelled", updatedAt: now });
  for (const { id: sessionId } of await tx.rows<{ id: string }>(
    sql`select id from events.sessions where ${toCome(id, now)} order by id`,
  )) {
    applyChanges(await lockOwnSession(tx, sessionId, undefined), { status: "cancelled", updatedAt: now });
    await tx.releaseRows();
  }
}

/** Calling off a whole event leaves alone the sessions that it has already given. */
function toCome(id: string, now: Date): Sql {
  return sql`${within(id)} and (sessions.event_id <> ${id} or sessions.ends_at > ${now})`;
}

export const sessionSchedule: Stock["schedule"] = {
  find: (ctx, id) =>
    ctx.row(sql`
      select sessions.id, sessions.tenant_id as "tenantId", events.name || ', ' || sessions.name as name
      from events.sessions join events.events on events.id = event_id where sessions.id = ${id} union all
      select days.id, days.tenant_id, events.name || ', ' || date from events.days join events.events on events.id = event_id where days.id = ${id} union all
      select id, tenant_id, name from events.events where id = ${id} and kind = 'seated'`),
  callOff,
  bookings: (id) => sql`
    select claims.id from events.sessions join events.seat_claims as claims on session_id = sessions.id and state in ('held', 'sold')
    where ${within(id)} and (sessions.event_id <> ${id} or sessions.status = 'cancelled')`,
};
