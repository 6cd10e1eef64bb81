import { type Context, type DataSubject, describeAmount, type ErasureObstacle, sql } from "#kernel";
import { CHARGED, PAID } from "../folios/folio.entity";
import type { Reservation } from "../reservations/reservation.entity";

type Account = Pick<Reservation, "id" | "ref" | "status" | "currency"> & { folioId: string; balance: number };

function obstaclesOf({ id, ref, status, currency, folioId, balance }: Account): ErasureObstacle[] {
  if (status === "confirmed" || status === "checked_in")
    return [{ kind: "live_booking", id, description: `Reservation ${ref} is ${status.replace("_", " ")}` }];
  if (balance === 0) return [];
  const [kind, what] = balance > 0 ? (["balance_due", "balance"] as const) : (["refund_due", "credit"] as const);
  const amount = describeAmount(Math.abs(balance), currency);
  return [{ kind, id: folioId, description: `The folio of reservation ${ref} has a ${what} of ${amount}` }];
}

export async function findObstacles(ctx: Context, { ids }: DataSubject): Promise<ErasureObstacle[]> {
  const accounts = await ctx.rows<Account>(sql`
    select reservations.id, ref, reservations.status, reservations.currency, folios.id as "folioId", ${CHARGED} - ${PAID} as balance
    from stays.reservations join stays.folios on folios.reservation_id = reservations.id
    where reservations.id = any(${ids}::uuid[]) order by reservations.number`);
  const debts = await ctx.rows<{ id: string; number: number; owed: number; currency: string }>(sql`
    select id, number, amount - paid as owed, currency from stays.debts
    where id = any(${ids}::uuid[]) and status = 'open' order by number`);
  return [
    ...accounts.flatMap(obstaclesOf),
    ...debts.map(
      ({ id, number, owed, currency }): ErasureObstacle => ({
        kind: "balance_due",
        id,
        description: `Receivable ${number} has ${describeAmount(owed, currency)} unpaid`,
      }),
    ),
  ];
}
