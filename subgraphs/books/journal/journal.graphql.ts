import { Args, Ctx, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  actingTenant,
  andBetween,
  andContains,
  andEquals,
  type Context,
  calendarDate,
  currencyCode,
  defineEnum,
  defineInput,
  empty,
  id,
  ifVisible,
  isUuid,
  line,
  listOf,
  minorUnits,
  optional,
  type Page,
  prose,
  readPage,
  requireRange,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Id, Input, PageArgs, Write } from "#kernel/graphql";
import { bookkeepers, readBooks, writeBooks } from "../access";
import { booksChoice, inChosenBooks } from "../accounts/choose-books";
import { todayOf } from "../periods/close-books";
import { EntryConnection, JournalEntryType } from "./entry-type";
import { EntrySource, JournalEntries, type JournalEntry, loadEntry } from "./journal.entity";
import { postByHand } from "./post-by-hand";

const EntryFilter = defineInput("JournalEntryFilter", "Which entries to list. All that is given must match.", {
  ...booksChoice,
  from: optional(calendarDate).describe("The first business date."),
  to: optional(calendarDate).describe("The last business date."),
  sources: optional(listOf(EntrySource.input, 20)).describe("Only those that one of these made."),
  currency: optional(currencyCode).describe("Only those in this currency."),
  accountCode: optional(line(60)).describe("Only those with a line in this account."),
  subjectId: optional(id.refine(isUuid, "must be an id")).describe(
    "Only those about this order, folio or other record.",
  ),
  search: optional(prose(200)).describe("Part of the memo, in any case and without accents."),
});
type EntryFilter = z.output<typeof EntryFilter>;

const EntrySort = defineEnum("JournalEntrySort", "An order for entries: by business date, and then as posted.", {
  oldest_first: "The earliest first.",
  newest_first: "The latest first.",
});

const LineInput = defineInput("JournalLineInput", "One line. Give a debit or a credit.", {
  accountCode: line(60).describe("An open account of the tenant's own books."),
  debit: optional(minorUnits()).describe("In minor units."),
  credit: optional(minorUnits()).describe("In minor units."),
  memo: optional(line(500)).describe("A note on this line."),
});

const EntryInput = defineInput("JournalEntryInput", "An entry made by hand.", {
  date: optional(calendarDate).describe("The date that it counts on, which must not be locked. Today if left out."),
  memo: line(500).describe("What it is for."),
  currency: currencyCode.describe("The currency of its lines."),
  lines: listOf(LineInput, 200).describe("Debits must equal credits."),
});
type EntryInput = z.output<typeof EntryInput>;

@Resolver()
export class JournalResolver {
  @Access(readBooks)
  @Query(() => EntryConnection, { description: "The journal of all of the tenant's books, or of some." })
  async journalEntries(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(EntryFilter).describe("Which to list.")) filter: EntryFilter = {},
    @Argument("sort", optional(EntrySort.input).describe("Oldest first if left out.")) sort?: string,
  ): Promise<Page<JournalEntry>> {
    requireRange(filter, "filter.to");
    const { sources, accountCode } = filter;
    const where = sql`${await inChosenBooks(ctx, filter, "filter")} ${andBetween(sql`date`, filter.from, filter.to)}
      ${sources ? sql`and source = any(${sources}::text[])` : empty} ${andEquals(sql`currency`, filter.currency)}
      ${andEquals(sql`subject_id`, filter.subjectId)} ${andContains(sql`memo`, filter.search)}
      ${accountCode ? sql`and exists (select from books.journal_lines where entry_id = journal_entries.id and account_code = ${accountCode})` : empty}`;
    return readPage(
      ctx,
      { source: JournalEntries, where, sort: { date: "date", number: "bigint" }, descending: sort === "newest_first" },
      page,
    );
  }

  @Access(readBooks)
  @Query(() => JournalEntryType, { nullable: true, description: "One entry, of any of the tenant's books." })
  async journalEntry(@Ctx() ctx: Context, @Id("The entry.") entryId: string): Promise<JournalEntry | null> {
    return ifVisible(ctx.actor, bookkeepers, await loadEntry(ctx, entryId));
  }

  @Access(writeBooks)
  @Write({ keyRequired: true })
  @Mutation(() => JournalEntryType, {
    description: "Posts an entry by hand to the tenant's own books, such as a provider's payout or a payment of tax.",
  })
  async postJournalEntry(@Ctx() tx: Transaction, @Input(EntryInput) input: EntryInput): Promise<JournalEntry | null> {
    const tenantId = actingTenant(tx.actor);
    const lines = input.lines.map(({ debit = 0, credit = 0, ...given }) => ({ ...given, debit, credit }));
    const entry = { ...input, lines, today: await todayOf(tx, tenantId) };
    return loadEntry(tx, await postByHand(tx, { tenantId, propertyId: null }, entry));
  }
}
