import { DateTime } from "luxon";
import { actingTenant, addDays, type Context, datesIn, daysBetween, invalidField, sql, sum } from "#kernel";

const MOST_DAYS = 366;

export interface SalesFigures {
  readonly currency: string;
  readonly orders: number;
  readonly paid: number;
  readonly refunded: number;
  readonly net: number;
}

interface SalesDay extends SalesFigures {
  readonly date: string;
}

export interface CurrencySales extends SalesFigures {
  readonly days: readonly SalesDay[];
}

/** `day` counts from 1. */
type Row = Omit<SalesFigures, "net"> & { readonly day: number };

/** Each date of the range, and the one after it. */
function datesThrough(from: string, to: string): string[] {
  const length = daysBetween(from, to) + 1;
  if (length < 1) throw invalidField("to", "must not be before the first day");
  if (length > MOST_DAYS) throw invalidField("to", `must leave a range of at most ${MOST_DAYS} days`);
  return datesIn({ from, to: addDays(to, 1) });
}

/** A refund with no reason returns money that bought nothing, and so was never counted as a sale. */
function readRows(ctx: Context, tenantId: string, midnights: readonly Date[]): Promise<Row[]> {
  const [start, end] = [midnights[0], midnights.at(-1)];
  return ctx.rows<Row>(sql`
    select currency, width_bucket(moment, ${midnights}::timestamptz[]) as day,
      sum(orders)::bigint as orders, sum(paid)::bigint as paid, sum(refunded)::bigint as refunded
    from (
      select currency, paid_at as moment, 1 as orders, coalesce(paid, total) as paid, 0 as refunded from commerce.orders
      where tenant_id = ${tenantId} and paid_at >= ${start} and paid_at < ${end}
      union all
      select currency, created_at, 0, 0, amount from commerce.refunds
      where tenant_id = ${tenantId} and created_at >= ${start} and created_at < ${end}
        and order_id is not null and reason is not null and status <> 'failed'
    ) as movements
    group by 1, 2 order by 1, 2`);
}

function addUp(currency: string, rows: readonly Row[]): SalesFigures {
  const total = (figure: "orders" | "paid" | "refunded"): number => sum(rows.map((row) => row[figure]));
  return {
    currency,
    orders: total("orders"),
    paid: total("paid"),
    refunded: total("refunded"),
    net: total("paid") - total("refunded"),
  };
}

export async function salesByDay(ctx: Context, from: string, to: string): Promise<CurrencySales[]> {
  const tenantId = actingTenant(ctx.actor);
  const dates = datesThrough(from, to);
  const zone = (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "utc";
  const rows = await readRows(
    ctx,
    tenantId,
    dates.map((date) => DateTime.fromISO(date, { zone }).toJSDate()),
  );
  return [...new Set(rows.map(({ currency }) => currency))].map((currency) => {
    const own = rows.filter((row) => row.currency === currency);
    const days = dates.slice(0, -1).map((date, index) => ({
      date,
      ...addUp(
        currency,
        own.filter(({ day }) => day === index + 1),
      ),
    }));
    return { ...addUp(currency, own), days };
  });
}
