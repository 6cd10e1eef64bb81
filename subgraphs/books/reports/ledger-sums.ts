// Every report is a sum over the ledger's lines of its days. So it agrees with the books, and earlier years cost it nothing.
import { type Context, type DateRange, raw, type Sql, sql } from "#kernel";
import { isInSomeBooks, type SomeBooks } from "../accounts/choose-books";

/** Some days of some of a tenant's books. A link to a report's CSV carries it. */
export type ReportScope = SomeBooks & DateRange;

function within(scope: ReportScope): Sql {
  return sql`${isInSomeBooks(scope)} and date between ${scope.from} and ${scope.to}`;
}

/** Revenue and tax are credits, which are negative. */
function credits(condition: Sql): Sql {
  return sql`coalesce(-sum(amount) filter (where ${condition}), 0)::bigint`;
}

export const SALES_FIGURES = ["sold", "credited", "gross", "net", "fees", "charges", "tax"] as const;
export type SalesGrouping = "day" | "kind" | "product";

export interface SalesRow extends Readonly<Record<(typeof SALES_FIGURES)[number], number>> {
  readonly currency: string;
  readonly date: string | null;
  readonly kind: string | null;
  readonly productId: string | null;
}

const SALES_KEYS: Readonly<Record<SalesGrouping, Sql>> = {
  day: raw('date, null::text as kind, null::uuid as "productId"'),
  kind: raw('null::date as date, kind, null::uuid as "productId"'),
  product: raw('null::date as date, kind, product_id as "productId"'),
};

export function sumSales(ctx: Context, scope: ReportScope, by: SalesGrouping): Promise<SalesRow[]> {
  return ctx.rows<SalesRow>(sql`
    select currency, ${SALES_KEYS[by]},
      ${credits(sql`amount < 0`)} as sold, -${credits(sql`amount > 0`)} as credited, ${credits(sql`true`)} as gross,
      ${credits(sql`measure = 'net'`)} as net, ${credits(sql`measure = 'fee'`)} as fees,
      ${credits(sql`measure = 'charge'`)} as charges, ${credits(sql`measure = 'tax'`)} as tax
    from books.postings where ${within(scope)} and measure in ('net', 'fee', 'charge', 'tax')
    group by 1, 2, 3, 4 order by 1, 2, 3, 4`);
}

export interface TaxRow {
  readonly currency: string;
  readonly accountCode: string;
  readonly name: string;
  readonly basisPoints: number | null;
  readonly net: number | null;
  readonly tax: number;
}

/** `foyer verify` runs this too, over all time. */
export function taxSums(where: Sql): Sql {
  return sql`
    select currency, account_code as "accountCode", coalesce(levy_name, account_code) as name,
      levy_basis_points as "basisPoints", case when bool_and(levy_base is not null) then -sum(levy_base)::bigint end as net,
      -sum(amount)::bigint as tax
    from books.postings where ${where} and measure = 'tax' group by 1, 2, 3, 4 order by 1, 2, 3, 4`;
}

export function sumTaxes(ctx: Context, scope: ReportScope): Promise<TaxRow[]> {
  return ctx.rows<TaxRow>(taxSums(within(scope)));
}

export const PAYMENT_FIGURES = ["received", "returned", "net"] as const;

export interface PaymentRow extends Readonly<Record<(typeof PAYMENT_FIGURES)[number], number>> {
  readonly currency: string;
  readonly method: string | null;
  readonly provider: string | null;
}

/** A hotel has its own names for two of the methods that staff record. */
const METHOD = sql`case method when 'card' then 'card_terminal' when 'transfer' then 'bank_transfer' else method end`;

/** A room's share of an order passes to its hotel's books as `online`, which is no money when both books are read. */
export function sumPayments(ctx: Context, scope: ReportScope): Promise<PaymentRow[]> {
  return ctx.rows<PaymentRow>(sql`
    select currency, ${METHOD} as method, provider,
      -${credits(sql`amount > 0`)} as received, ${credits(sql`amount < 0`)} as returned, sum(amount)::bigint as net
    from books.postings where ${within(scope)} and measure = 'money'
    group by 1, 2, 3 having min(method) is distinct from 'online' or sum(amount) <> 0 order by 1, 2, 3`);
}
