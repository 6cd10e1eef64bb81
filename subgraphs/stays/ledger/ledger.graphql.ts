import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  andBetween,
  andContains,
  type Context,
  calendarDate,
  defineInput,
  type Money,
  optional,
  type Page,
  requireRange,
  sql,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Input,
  MoneyField,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { readBooks, writeBooks } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { monthRange, periodInput } from "../shared/dates";
import { Keys, Link, PropertyKey, ReplacedKey } from "../shared/fields";
import { andAnyOf, anyOf, defineSort, listRows, type Order, searchOf } from "../shared/lists";
import { type Account, AccountKind, Accounts } from "./account.entity";
import { EntrySource, type JournalEntry, JournalEntryViews } from "./journal.entity";
import { AccountInput, saveAccount } from "./manage-accounts";
import { ManualEntryInput, postManualEntry } from "./post-entry";

@Value("HotelAccount", "One account in a hotel's chart.")
@Keys()
class AccountType {
  @Field(() => String, { description: "Its code, such as 1-1010." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => AccountKind.type, { description: "Where it stands in the books." })
  type!: AccountKind;

  @Field(() => Boolean, { description: "Whether it takes new entries." })
  active!: boolean;
}

@Value("HotelJournalLine", "A debit or a credit to one account.")
class JournalLineType {
  @Field(() => Int, { description: "The account's number." })
  accountNumber!: number;

  @Field(() => String, { description: "The account's code." })
  accountCode!: string;

  @Field(() => String, { description: "The account's name." })
  accountName!: string;

  @MoneyField("The debit, or 0.")
  debit!: Money;

  @MoneyField("The credit, or 0.")
  credit!: Money;

  @MoneyField("The debit less the credit.")
  amount!: Money;

  @Field(() => String, { nullable: true, description: "A note on this line." })
  memo!: string | null;
}

@Value("HotelJournalEntry", "A balanced entry. It is never changed or removed; a mistake takes a reversing entry.")
@Keys()
class JournalEntryType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Field(() => DateScalar, { description: "The date it counts on." })
  date!: string;

  @Field(() => String, { description: "What it is for." })
  memo!: string;

  @Field(() => EntrySource.type, { description: "What made it." })
  source!: EntrySource;

  @Field(() => String, { description: "The currency of its lines." })
  currency!: string;

  @Field(() => [JournalLineType], { description: "Its debits and credits." })
  lines!: JournalLineType[];

  @Field(() => DateTimeScalar, { description: "When it was posted." })
  createdAt!: Date;
}

const AccountConnection = connectionOf("HotelAccount", AccountType);
const EntryConnection = connectionOf("HotelJournalEntry", JournalEntryType);
const AccountSort = defineSort("HotelAccount", { code: "text", name: "text" });
const EntrySort = defineSort("HotelJournalEntry", { date: "date" });

const EntryFilter = defineInput("HotelJournalFilter", "Which entries to list.", {
  from: optional(calendarDate).describe("The first date."),
  to: optional(calendarDate).describe("The last date."),
  period: optional(periodInput).describe("A month, as YYYY-MM."),
  source: anyOf(EntrySource.input, "sources"),
  search: searchOf("the memo"),
});
type EntryFilter = z.output<typeof EntryFilter>;

@Resolver()
export class LedgerResolver {
  @Access(readBooks)
  @Query(() => AccountConnection, { description: "A property's chart of accounts, by code." })
  async hotelAccounts(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("type", anyOf(AccountKind.input, "types")) type?: AccountKind[],
    @Argument("search", searchOf("the code or name")) search?: string,
    @Argument("sort", AccountSort) sort: Order = { sort: { code: "text" } },
  ): Promise<Page<Account>> {
    const where = sql`${await inChosenProperty(ctx, Accounts, propertyId)} ${andAnyOf(sql`type`, type)} ${andContains(sql`code || ' ' || name`, search)}`;
    return listRows(ctx, Accounts, where, page, sort);
  }

  @Access(readBooks)
  @Query(() => EntryConnection, { description: "A property's journal, by date." })
  async hotelJournalEntries(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", optional(EntryFilter).describe("Which to list.")) filter: EntryFilter = {},
    @Argument("sort", EntrySort) sort: Order = { sort: { date: "date", number: "bigint" } },
  ): Promise<Page<JournalEntry>> {
    requireRange(filter, "filter.to");
    const month = filter.period ? monthRange(filter.period) : null;
    const where = sql`${await inChosenProperty(ctx, JournalEntryViews, propertyId)} ${andBetween(sql`date`, filter.from, filter.to)}
      ${andBetween(sql`date`, month?.from, month?.to)} ${andAnyOf(sql`source`, filter.source)} ${andContains(sql`memo`, filter.search)}`;
    return listRows(ctx, JournalEntryViews, where, page, sort);
  }

  @Access(writeBooks)
  @Write()
  @Mutation(() => AccountType, { description: "Adds, renames or closes an account." })
  saveHotelAccount(
    @Ctx() tx: Transaction,
    @Input(AccountInput) input: AccountInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<Account> {
    return saveAccount(tx, { id, propertyId }, input);
  }

  @Access(writeBooks)
  @Write({ keyRequired: true })
  @Mutation(() => JournalEntryType, {
    description: "Posts an entry by hand. Guest receivables and deposits move only through folios.",
  })
  postHotelJournalEntry(
    @Ctx() tx: Transaction,
    @Input(ManualEntryInput) input: ManualEntryInput,
    @PropertyKey() propertyId?: string,
  ): Promise<JournalEntry> {
    return postManualEntry(tx, propertyId, input);
  }
}
