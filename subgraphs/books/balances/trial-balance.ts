import { actingTenant, type Context, type DateRange, groupBy, requireRange, type Sql, sql, sumOf } from "#kernel";
import { type Account, chartsOf } from "../accounts/chart";
import { type BooksChoice, inChosenBooks } from "../accounts/choose-books";

/** Balances are debits less credits. */
interface Movement {
  readonly currency: string;
  readonly opening: number;
  readonly debit: number;
  readonly credit: number;
}

type MovementRow = Movement & { readonly propertyId: string | null; readonly code: string };
type AccountBalance = Movement & { readonly account: Account; readonly closing: number };

export interface TrialBalance {
  readonly currency: string;
  readonly accounts: readonly AccountBalance[];
  readonly totalDebit: number;
  readonly totalCredit: number;
}

/** Earlier months come from their sums, so the time does not grow with the history. */
function readMovements(ctx: Context, books: Sql, { from, to }: DateRange): Promise<MovementRow[]> {
  const month = `${from.slice(0, 7)}-01`;
  return ctx.rows<MovementRow>(sql`
    select currency, property_id as "propertyId", account_code as code,
      coalesce(sum(amount) filter (where date < ${from}), 0)::bigint as opening,
      coalesce(sum(amount) filter (where date >= ${from} and amount > 0), 0)::bigint as debit,
      coalesce(-sum(amount) filter (where date >= ${from} and amount < 0), 0)::bigint as credit
    from (
      select currency, property_id, account_code, month as date, amount from books.account_months where ${books} and month < ${month}
      union all
      select currency, property_id, account_code, date, amount from books.postings where ${books} and date between ${month} and ${to}
    ) as amounts group by 1, 2, 3 order by 1, 3, 2 nulls first`);
}

function addUp(rows: readonly (MovementRow & { readonly account: Account })[]): AccountBalance[] {
  const total = (figure: "opening" | "debit" | "credit"): number => sumOf(rows, (row) => row[figure]);
  const [opening, debit, credit] = [total("opening"), total("debit"), total("credit")];
  if (!rows[0] || (opening === 0 && debit === 0 && credit === 0)) return [];
  return [{ ...rows[0], opening, debit, credit, closing: opening + debit - credit }];
}

export async function trialBalances(ctx: Context, range: DateRange, choice: BooksChoice): Promise<TrialBalance[]> {
  requireRange(range);
  const [rows, chartOf] = await Promise.all([
    readMovements(ctx, await inChosenBooks(ctx, choice, "books"), range),
    chartsOf(ctx, actingTenant(ctx.actor)),
  ]);
  const named = rows.map((row) => ({ ...row, account: chartOf(row.propertyId).posted(row.code) }));
  return [...groupBy(named, ({ currency }) => currency)].map(([currency, own]) => {
    // Two sets of books can use one code for different things.
    const alike = groupBy(own, ({ account }) => [account.code, account.type, account.name].join("\n"));
    const accounts = [...alike.values()].flatMap(addUp);
    return {
      currency,
      accounts,
      totalDebit: sumOf(accounts, ({ debit }) => debit),
      totalCredit: sumOf(accounts, ({ credit }) => credit),
    };
  });
}
