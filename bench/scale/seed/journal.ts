import { CHART } from "../../../subgraphs/stays/ledger/account.entity";
import { dateOf, eachOf, idSql, nowSql, type World } from "../world";
import { HOTEL, propertySql } from "./hotel";

export const BILLS_A_DAY = 50;
export const LINES_PER_BILL = 4;
/** A restaurant bill: what is paid, the food, and the food with its service charge. */
export const BILL = { paid: 242_000, food: 200_000, revenue: 220_000 } as const;
/** Its lines: cash, food, service and tax. */
export const AMOUNTS: readonly number[] = [BILL.paid, -BILL.food, BILL.food - BILL.revenue, BILL.revenue - BILL.paid];

/** A second hotel, whose whole journal lies in one month. */
export const RESORT = 1;
export const RESORT_MONTH = "2024-03";

function billsSql(world: World, hotel: number, date: string): string {
  const [bills, entry] = [eachOf(world.rows / LINES_PER_BILL), idSql(`entry${hotel}-`, "n")];
  const place = `'${world.tenantId}', ${idSql("hotel", String(hotel))}`;
  return `
    insert into books.journal_entries (id, tenant_id, property_id, currency, date, memo, source, created_at)
    select ${entry}, ${place}, 'IDR', ${date}, 'Restaurant, bill ' || n, 'pos', ${nowSql(world)} from ${bills};

    insert into books.journal_lines (id, tenant_id, property_id, entry_id, position, date, account_code, amount)
    select ${idSql(`line${hotel}-`, "n * 4 + position")}, ${place}, ${entry}, position, ${date},
      ('{${[CHART.cash, CHART.foodAndDrink, CHART.service, CHART.pb1].map(({ code }) => code)}}'::text[])[position + 1],
      ('{${AMOUNTS}}'::bigint[])[position + 1]
    from (select n / ${LINES_PER_BILL} as n, n % ${LINES_PER_BILL} as position from ${eachOf(world.rows)}) as lines;`;
}

export function journalSql(world: World): string {
  return billsSql(world, HOTEL, `'${dateOf(world, 0)}'::date - n / ${BILLS_A_DAY}`);
}

export function resortSql(world: World): string {
  const date = `'${RESORT_MONTH}-31'::date - n * 31 / ${world.rows / LINES_PER_BILL}`;
  return propertySql(world, RESORT, "Lagoon Resort", dateOf(world, 0)) + billsSql(world, RESORT, date);
}
