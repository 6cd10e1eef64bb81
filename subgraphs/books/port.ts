import type { Context, Taxed, Transaction } from "#kernel";

export type AccountType = "asset" | "liability" | "equity" | "revenue" | "expense";

/** An account that books have without any set-up, because automatic entries post to it. */
export interface StandardAccount {
  readonly code: string;
  readonly name: string;
  readonly type: AccountType;
  /** Set if its balance must equal other records, so that nobody posts to it by hand. It ends "is kept by …". */
  readonly keptBy?: string;
  /** Set if a tax or a charge may be credited to it. */
  readonly takesLevies?: boolean;
  /** Set if it stands for one account for each of something: `1-1090.stripe` opens at its first posting. */
  readonly isDivided?: boolean;
}

/** A set of books: a tenant's own, or one of its properties'. */
export interface BooksId {
  readonly tenantId: string;
  readonly propertyId: string | null;
}

export interface PropertyBooks extends BooksId {
  readonly propertyId: string;
}

export type JournalSource =
  "sale" | "payment" | "refund" | "dispute" | "folio" | "pos" | "receivable" | "payable" | "manual";

/** Which figure of a report a line adds to: a price less levies, a service fee, a levy of either sort, or money moved. */
export type Measure = "net" | "fee" | "charge" | "tax" | "money";

/** What reports group by. A line that only balances the others, such as a receivable's, has no `measure`. */
export interface Dimensions {
  readonly measure?: Measure | null;
  readonly lineId?: string | null;
  /** The kind of stock. */
  readonly kind?: string | null;
  readonly productId?: string | null;
  readonly levyName?: string | null;
  readonly levyBasisPoints?: number | null;
  /** The net amount that the levy fell on, with the same sign as the posting. */
  readonly levyBase?: number | null;
  readonly method?: string | null;
  readonly provider?: string | null;
}

/** A debit if positive, a credit if negative. */
export interface Posting extends Dimensions {
  readonly code: string;
  readonly amount: number;
}

export interface NewEntry {
  /** The id of what it is about, such as an order or a folio. */
  readonly subjectId: string;
  /** What happened to the subject, such as `payment:ID`. A subject's entry with the same key is not posted again. */
  readonly key: string;
  readonly source: JournalSource;
  readonly memo: string;
  readonly currency: string;
  /** The day on which it happened. If that is closed, the entry falls on the first day that is open. */
  readonly date: string;
  /** They must add up to nothing. Those of one account, side and dimensions become one line. */
  readonly postings: readonly Posting[];
}

export interface ManualLine {
  readonly accountCode: string;
  readonly debit: number;
  readonly credit: number;
  readonly memo?: string;
  /** The input field that named the account, if it is not `accountCode`. */
  readonly accountField?: string;
}

export interface ManualEntry {
  readonly currency: string;
  readonly today: string;
  /** Refused if it is closed. The first open day from today, if left out. */
  readonly date?: string;
  readonly memo?: string;
  readonly lines: readonly ManualLine[];
}

export interface AccountSettings {
  readonly code: string;
  readonly name: string;
  readonly type: AccountType;
  readonly active?: boolean;
}

export interface LevyAccount {
  readonly code: string;
  /** For an account that is new. */
  readonly name: string;
  readonly isTax: boolean;
}

export interface Books {
  /**
   * Posts with one statement, which travels with the transaction's next read or its commit. Returns the ids of the
   * entries that have any amount; one whose key was already posted is left out of the books, and its id names nothing.
   * An entry in a tenant's own books is announced, unless `quietly`. A property announces its own.
   */
  post(tx: Transaction, books: BooksId, entries: readonly NewEntry[], options?: { quietly?: boolean }): string[];
  /** The credits that a sale earns: its net amount to the account, and each levy to its own. Negative ones are debits. */
  earnings(code: string, amount: Pick<Taxed, "net" | "levies">, dimensions: Dimensions): Posting[];
  /** The postings that turn what is posted into what is wanted, debits first. */
  difference(wanted: readonly Posting[], posted: readonly Posting[]): Posting[];
  /** Checks and posts what a person entered, and returns the entry's id. Errors name fields of `input`. */
  postByHand(tx: Transaction, books: BooksId, entry: ManualEntry): Promise<string>;
  /** Today in the tenant's zone, which is the zone of its own books. */
  today(ctx: Context, tenantId: string): Promise<string>;
  /** Waits for postings under way, and closes every day up to the date. Call it last: postings wait until the commit. */
  closeThrough(tx: Transaction, books: BooksId, date: string): Promise<void>;
  /** Gives a new property the standard accounts, and those of the tenant's levies. */
  open(tx: Transaction, books: PropertyBooks): Promise<void>;
  /** Removes the books of all of a sandbox tenant's properties. */
  discardProperties(tx: Transaction, tenantId: string): Promise<void>;
  /** Adds an account, or changes the one with the id. Returns its id. */
  saveAccount(tx: Transaction, books: BooksId, settings: AccountSettings, id?: string): Promise<string>;
  /** Makes a code usable for a levy in all of a tenant's books, present and future, or refuses `field` with the cause. */
  requireLevyAccount(tx: Transaction, tenantId: string, levy: LevyAccount, field?: string): Promise<void>;
}

declare module "#kernel" {
  interface Ports {
    readonly books: Books;
  }

  interface Hooks {
    /** Accounts of every tenant's own books. */
    readonly ownAccounts: readonly StandardAccount[];
    /** Accounts that a property's books open with. */
    readonly propertyAccounts: readonly StandardAccount[];
    /** Whether a module has still to post some of the tenant's past, so that no period can be locked yet. */
    readonly isBehindWithPosting: (ctx: Context, tenantId: string) => Promise<boolean>;
  }
}
