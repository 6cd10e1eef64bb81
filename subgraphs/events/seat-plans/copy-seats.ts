// Giving sessions a plan's seats. A year of a large hall is many rows, so they are never brought into this process.
import {
  budgetOf,
  type Context,
  conflict,
  invalidField,
  ownedOrNotFound,
  refused,
  type Sql,
  sql,
  type Transaction,
} from "#kernel";
import { hasOwnPrices, loadSeatPlan, type SeatPlan } from "./seat-plan.entity";

export async function planToUse(ctx: Context, id: string): Promise<SeatPlan> {
  const plan = ownedOrNotFound(ctx.actor, await loadSeatPlan(ctx, id), "Seat plan");
  if (!plan.active) throw conflict("SEAT_PLAN_RETIRED", `The seat plan ${plan.name} is retired`);
  return plan;
}

export function requirePlanCurrency(plan: SeatPlan, currency: string): void {
  if (hasOwnPrices(plan) && plan.currency !== currency)
    throw refused(
      "MIXED_CURRENCIES",
      `The seat plan's prices are in ${plan.currency}, but a session is in ${currency}`,
      {
        currencies: [plan.currency, currency],
      },
    );
}

/** Charges the work of copying the plan so many times, or refuses the field at `path`. */
export function requireRoomForCopies(
  ctx: Context,
  { seatCount }: SeatPlan,
  sessions: number,
  mostSeats: number,
  path: string,
): void {
  const most = Math.floor(mostSeats / seatCount);
  if (sessions > most)
    throw invalidField(
      path,
      `must leave at most ${most} sessions with this plan, which is ${mostSeats} seats at a time`,
    );
  budgetOf(ctx).spend(sessions * seatCount);
}

/** A table called `planned`, with a row for each seat of the plan. */
export function plannedSeats({ blocks }: SeatPlan): Sql {
  return sql`(
    select sector, "row", generate_series("from", "to", step) as number, price, blocked
    from json_to_recordset(${JSON.stringify(blocks)})
      as blocks (sector text, "row" text, "from" integer, "to" integer, step integer, price bigint, blocked boolean)
  ) as planned`;
}

/** Adds those of the plan's seats that the sessions lack. */
export async function addPlannedSeats(tx: Transaction, plan: SeatPlan, sessionIds: readonly string[]): Promise<void> {
  await tx.rows(sql`
    insert into events.seats (id, tenant_id, session_id, sector, "row", number, own_price, blocked)
    select gen_random_uuid(), ${plan.tenantId}::uuid, session_id, sector, "row", number, price, blocked
    from unnest(${sessionIds}::uuid[]) as session_id, ${plannedSeats(plan)}
    order by session_id, sector, "row", number
    on conflict (session_id, sector, "row", number) do nothing`);
}
