import { type Context, type DateRange, type Sql, sql, sumOf } from "#kernel";
import { type AccountKind, CHART } from "../ledger/account.entity";
import type { Property } from "../properties/property.entity";
import { monthRange } from "../shared/dates";
import { type NightFigures, nightlyFigures } from "./occupancy";

/** Balances are debits less credits. */
interface AccountMovement {
  readonly accountNumber: number;
  readonly code: string;
  readonly name: string;
  readonly type: AccountKind;
  readonly takesLevies: boolean;
  readonly currency: string;
  readonly opening: number;
  readonly debit: number;
  readonly credit: number;
  readonly balance: number;
}

/** An account's balance before a month's first day, for statements that have `accounts` in scope. */
function balanceBefore(firstDay: string): Sql {
  return sql`(
    select coalesce(sum(amount), 0)::bigint from books.month_sums
    where (property_id, account_code) = (accounts.property_id, accounts.code) and month < ${firstDay})`;
}

/** A report that needs no balances leaves `opening` out. */
function movements(
  ctx: Context,
  { id, currency }: Property,
  { from, to }: DateRange,
  opening: Sql = sql`0`,
): Promise<AccountMovement[]> {
  return ctx.rows(sql`
    select accounts.number as "accountNumber", code, name, type, takes_levies as "takesLevies", ${currency}::text as currency,
      moved.*, opening + debit - credit as balance
    from books.property_accounts as accounts cross join lateral (
      select ${opening} as opening, coalesce(sum(amount) filter (where amount > 0), 0)::bigint as debit,
        coalesce(-sum(amount) filter (where amount < 0), 0)::bigint as credit
      from books.postings
      where (property_id, account_code) = (accounts.property_id, code) and date between ${from} and ${to}) as moved
    where accounts.property_id = ${id} order by code`);
}

interface Statement {
  readonly period: string;
  readonly currency: string;
}

export interface TrialBalance extends Statement {
  readonly accounts: readonly AccountMovement[];
  readonly totalDebit: number;
  readonly totalCredit: number;
}

export async function trialBalance(ctx: Context, property: Property, period: string): Promise<TrialBalance> {
  const month = monthRange(period);
  const accounts = await movements(ctx, property, month, balanceBefore(month.from));
  return {
    period,
    currency: property.currency,
    accounts,
    totalDebit: sumOf(accounts, ({ debit }) => debit),
    totalCredit: sumOf(accounts, ({ credit }) => credit),
  };
}

type Earning = AccountMovement & { readonly amount: number };

export interface ProfitAndLoss extends Statement {
  readonly revenue: readonly Earning[];
  readonly expenses: readonly Earning[];
  readonly totalRevenue: number;
  readonly totalExpenses: number;
  readonly netProfit: number;
}

export async function profitAndLoss(ctx: Context, property: Property, period: string): Promise<ProfitAndLoss> {
  const accounts = await movements(ctx, property, monthRange(period));
  const revenue = accounts
    .filter(({ type }) => type === "revenue")
    .map((account) => ({ ...account, amount: account.credit - account.debit }));
  const expenses = accounts
    .filter(({ type }) => type === "expense")
    .map((account) => ({ ...account, amount: account.debit - account.credit }));
  const [totalRevenue, totalExpenses] = [
    sumOf(revenue, ({ amount }) => amount),
    sumOf(expenses, ({ amount }) => amount),
  ];
  return {
    period,
    currency: property.currency,
    revenue,
    expenses,
    totalRevenue,
    totalExpenses,
    netProfit: totalRevenue - totalExpenses,
  };
}

export type DailyRevenue = NightFigures &
  Record<"rooms" | "foodAndDrink" | "other" | "discounts" | "totalRevenue" | "service" | "tax", number>;

export async function dailyRevenue(ctx: Context, property: Property, date: string): Promise<DailyRevenue> {
  const day = { from: date, to: date };
  const [accounts, [night]] = await Promise.all([movements(ctx, property, day), nightlyFigures(ctx, property, day)]);
  const earned = (...wanted: { code: string }[]): number =>
    sumOf(
      accounts.filter(({ code }) => wanted.some((account) => account.code === code)),
      ({ credit, debit }) => credit - debit,
    );
  const [rooms, foodAndDrink, discounts, service] = [
    earned(CHART.rooms),
    earned(CHART.foodAndDrink),
    0 - earned(CHART.discounts),
    earned(CHART.service),
  ];
  const totalRevenue = earned(...accounts.filter(({ type }) => type === "revenue")) - service;
  return {
    ...(night as NightFigures),
    rooms,
    foodAndDrink,
    discounts,
    service,
    totalRevenue,
    other: totalRevenue - rooms - foodAndDrink + discounts,
    tax: earned(
      CHART.pb1,
      CHART.ppn,
      ...accounts.filter(({ type, takesLevies }) => takesLevies && type === "liability"),
    ),
  };
}
