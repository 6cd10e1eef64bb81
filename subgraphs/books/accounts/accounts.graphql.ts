import { Args, Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  andContains,
  andEquals,
  type Context,
  column,
  defineInput,
  defineShape,
  flag,
  id,
  line,
  optional,
  type Page,
  prose,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, Input, PageArgs, Value, Write } from "#kernel/graphql";
import { readBooks, writeBooks } from "../access";
import type { AccountSettings, AccountType } from "../port";
import { AccountKind } from "./account.entity";
import { type Account, listAccounts } from "./chart";
import { chosenBooks } from "./choose-books";
import { saveOwnAccount } from "./manage-accounts";

@Value("LedgerAccount", "An account of the ledger. Its code is unique in its set of books.")
export class LedgerAccountType {
  @Field(() => String, { description: "Its code, such as 1-1010." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => AccountKind.type, { description: "Where it stands." })
  type!: AccountType;

  @Field(() => Boolean, { description: "Whether it takes new entries." })
  active!: boolean;

  @Computed(
    () => Boolean,
    { description: "Whether it mirrors other records, such as open orders, and so takes no manual entry." },
    ({ keptBy }: Account) => Boolean(keptBy),
  )
  isControl!: boolean;
}

const AccountConnection = connectionOf("LedgerAccount", LedgerAccountType);

const AccountInput = defineInput("LedgerAccountInput", "All of an account's settings.", {
  code: line(60).describe("Its code, such as 6-1010. The account that has it is changed, or else one is opened."),
  name: line(200).describe("Its name."),
  type: AccountKind.input.describe("Where it stands. It cannot be changed."),
  active: optional(flag).describe("False closes it to new entries. Standard accounts and those of levies stay open."),
});

const Listed = defineShape("chart", {
  code: column.text(),
  name: column.text(),
  type: column.text().$type<AccountType>(),
  active: column.boolean(),
  keptBy: column.text().named("keptBy").nullable(),
});

@Resolver()
export class AccountsResolver {
  @Access(readBooks)
  @Query(() => AccountConnection, {
    description:
      "The chart of one set of books, by code. A provider's clearing account and a kind's sales account appear with their first entry.",
  })
  async ledgerAccounts(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("propertyId", optional(id).describe("A property. The tenant's own books if left out."))
    propertyId?: string,
    @Argument("type", optional(AccountKind.input).describe("Only those of this type.")) type?: AccountType,
    @Argument("search", optional(prose(200)).describe("Part of the code or name.")) search?: string,
  ): Promise<Page<object>> {
    const accounts = JSON.stringify(await listAccounts(ctx, await chosenBooks(ctx, propertyId)));
    const from = sql`json_to_recordset(${accounts}) as chart (code text, name text, type text, active boolean, "keptBy" text)`;
    const where = sql`true ${andEquals(sql`type`, type)} ${andContains(sql`code || ' ' || name`, search)}`;
    return readPage(ctx, { source: { ...Listed, from }, where, sort: { code: "text" } }, page);
  }

  @Access(writeBooks)
  @Write()
  @Mutation(() => LedgerAccountType, { description: "Adds, renames or closes an account of the tenant's own books." })
  saveLedgerAccount(@Ctx() tx: Transaction, @Input(AccountInput) input: AccountSettings): Promise<Account> {
    return saveOwnAccount(tx, actingTenant(tx.actor), input);
  }
}
