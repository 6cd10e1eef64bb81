import { type Context, conflict, defineLoader, type Sql, sql, type Transaction } from "#kernel";
import { releaseClaims } from "../holds/seat-claims";
import { loadSession, type Session } from "./session.entity";

function gateOf(sessionId: string): string {
  return `events.session:${sessionId}`;
}

/**
 * Buyers share a session's gate, so they never wait for each other at it. An organiser's change to the
 * session or its seats takes it alone, and so sees every hold that came before.
 */
export async function passGate(tx: Transaction, sessionId: string, as: "buyer" | "organiser"): Promise<Session | null> {
  const [, session] = await Promise.all([
    tx.lockName(gateOf(sessionId), as === "buyer" ? "shared" : "exclusive"),
    loadSession(tx, sessionId),
  ]);
  return session;
}

/** Passes many gates as an organiser, in the order in which a checkout would. */
export async function closeGates(tx: Transaction, sessionIds: readonly string[]): Promise<void> {
  const names = sessionIds.map(gateOf).sort();
  await tx.rows(sql`select kernel.lock_name(name, false) from unnest(${names}::text[]) as name`);
}

/**
 * Counts held and sold seats for a decision. Lapsed claims are released first and not merely ignored,
 * so that a payment racing their deadline either is counted here or finds its seats gone.
 */
export async function countTakenSeats(tx: Transaction, sessionId: string): Promise<number> {
  await releaseClaims(tx, sql`session_id = ${sessionId} and state = 'held' and expires_at <= ${tx.clock.now()}`);
  const counted = await tx.row<{ taken: number }>(sql`
    select count(*) as taken from events.seat_claims where session_id = ${sessionId} and state in ('held', 'sold')`);
  return counted?.taken ?? 0;
}

/** Refuses to go on if any of the sessions has a live hold or a sold ticket. */
export async function requireNothingTaken(tx: Transaction, sessions: Sql, what: string): Promise<void> {
  for (const { id } of await tx.rows<{ id: string }>(
    sql`select id from events.sessions where ${sessions} order by id`,
  )) {
    await passGate(tx, id, "organiser");
    if ((await countTakenSeats(tx, id)) > 0) {
      throw conflict("HAS_SALES", `The ${what} has held or sold seats, so it cannot be deleted`, { sessionId: id });
    }
  }
}

export interface SeatCounts {
  readonly held: number;
  readonly sold: number;
  readonly blocked: number;
}

/** For display: it takes no lock. */
export const loadSeatCounts: (ctx: Context, sessionId: string) => Promise<SeatCounts> = defineLoader<SeatCounts>(
  async (ctx, ids) => {
    const rows = await ctx.rows<SeatCounts & { id: string }>(sql`
      select wanted.id, claims.held, claims.sold,
        (select count(*) from events.seats where session_id = wanted.id and blocked) as blocked
      from unnest(${ids}::uuid[]) as wanted (id), lateral (
        select count(*) filter (where state = 'held' and expires_at > ${ctx.startedAt}) as held,
               count(*) filter (where state = 'sold') as sold
        from events.seat_claims where session_id = wanted.id and state in ('held', 'sold')) as claims`);
    return new Map(rows.map((row) => [row.id, row]));
  },
  { held: 0, sold: 0, blocked: 0 },
);
