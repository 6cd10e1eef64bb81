import { type Context, defineLoader, groupBy, isAnyOf, type Loader, sql } from "#kernel";
import type { AccountType, BooksId, StandardAccount } from "../port";
import { Accounts, isInBooks, type StoredAccount } from "./account.entity";

export const EQUITY: readonly StandardAccount[] = [
  { code: "3-1010", name: "Capital", type: "equity" },
  { code: "3-1020", name: "Retained earnings", type: "equity" },
];

export interface Account extends StandardAccount {
  readonly active: boolean;
}

export function standardAccounts(ctx: Context, { propertyId }: Pick<BooksId, "propertyId">): StandardAccount[] {
  return ctx.hooks(propertyId === null ? "ownAccounts" : "propertyAccounts").flat();
}

/** Also finds `1-1090.stripe`, as a division of `1-1090`. */
export function findStandard(accounts: readonly StandardAccount[], code: string): StandardAccount | undefined {
  const whole = accounts.find((own) => own.code === code || (own.isDivided && code.startsWith(`${own.code}.`)));
  if (!whole || whole.code === code) return whole;
  return { ...whole, code, name: `${whole.name}: ${code.slice(whole.code.length + 1)}`, isDivided: false };
}

const loadStored: Loader<readonly StoredAccount[]> = defineLoader<readonly StoredAccount[]>(
  async (ctx, tenantIds) =>
    groupBy(
      await ctx.rows<StoredAccount>(
        sql`select ${Accounts.columns} from books.accounts where tenant_id ${isAnyOf(tenantIds)}`,
      ),
      ({ tenantId }) => tenantId,
    ),
  [],
);

const TYPES: readonly AccountType[] = ["asset", "liability", "equity", "revenue"];

/** The accounts of one set of books. */
export class Chart {
  private readonly stored: ReadonlyMap<string, StoredAccount>;

  constructor(
    private readonly standard: readonly StandardAccount[],
    stored: readonly StoredAccount[],
  ) {
    this.stored = new Map(stored.map((account) => [account.code, account]));
  }

  get codes(): string[] {
    return [...this.standard.filter(({ isDivided }) => !isDivided).map(({ code }) => code), ...this.stored.keys()];
  }

  find(code: string): Account | undefined {
    const [standard, stored] = [findStandard(this.standard, code), this.stored.get(code)];
    return stored ? { ...standard, ...stored } : standard && { ...standard, active: true };
  }

  /** For a code that has postings. Those of a module that is no longer loaded must still be shown. */
  posted(code: string): Account {
    return this.find(code) ?? { code, name: code, type: TYPES[Number(code[0]) - 1] ?? "expense", active: false };
  }
}

/** Reads a tenant's accounts once, and gives the chart of any of its books. */
export async function chartsOf(ctx: Context, tenantId: string): Promise<(propertyId: string | null) => Chart> {
  const stored = groupBy(await loadStored(ctx, tenantId), ({ propertyId }) => String(propertyId));
  const charts = new Map<string | null, Chart>();
  return (propertyId) => {
    const chart =
      charts.get(propertyId) ?? new Chart(standardAccounts(ctx, { propertyId }), stored.get(String(propertyId)) ?? []);
    charts.set(propertyId, chart);
    return chart;
  };
}

export async function chartOf(ctx: Context, { tenantId, propertyId }: BooksId): Promise<Chart> {
  return (await ctx.memo(`charts of ${tenantId}`, () => chartsOf(ctx, tenantId)))(propertyId);
}

/** With the divisions that have been posted to. */
export async function listAccounts(ctx: Context, books: BooksId): Promise<Account[]> {
  const [chart, posted] = await Promise.all([
    chartOf(ctx, books),
    ctx.rows<{ code: string }>(
      sql`select distinct account_code as code from books.account_months where ${isInBooks(books)}`,
    ),
  ]);
  return [...new Set([...chart.codes, ...posted.map(({ code }) => code)])].map((code) => chart.posted(code));
}
