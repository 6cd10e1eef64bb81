import { Ctx, Field, Query, Resolver } from "type-graphql";
import { type Context, calendarDate, type Money, optional } from "#kernel";
import { Access, Argument, MoneyField, reportWork, Value, Work } from "#kernel/graphql";
import { readBooks } from "../access";
import { LedgerAccountType } from "../accounts/accounts.graphql";
import { type BooksChoice, BooksFilter } from "../accounts/choose-books";
import { type TrialBalance, trialBalances } from "./trial-balance";

@Value("AccountBalance", "One account over some days. A balance is debits less credits.")
class AccountBalanceType {
  @Field(() => LedgerAccountType, { description: "The account. Those of one code and name in several books are one." })
  account!: LedgerAccountType;

  @MoneyField("Its balance before the first day.")
  opening!: Money;

  @MoneyField("Its debits in those days.")
  debit!: Money;

  @MoneyField("Its credits in those days.")
  credit!: Money;

  @MoneyField("Its balance after the last day.")
  closing!: Money;
}

@Value("TrialBalance", "The accounts in one currency over some days.")
class TrialBalanceType {
  @Field(() => String, { description: "The ISO 4217 code." })
  currency!: string;

  @Field(() => [AccountBalanceType], { description: "Those with a balance or a movement, by code." })
  accounts!: AccountBalanceType[];

  @MoneyField("All debits in those days.")
  totalDebit!: Money;

  @MoneyField("All credits in those days, which equal the debits.")
  totalCredit!: Money;
}

@Resolver()
export class BalancesResolver {
  @Work(reportWork)
  @Access(readBooks)
  @Query(() => [TrialBalanceType], { description: "A trial balance for each currency that the books have." })
  trialBalances(
    @Ctx() ctx: Context,
    @Argument("from", calendarDate.describe("The first business date.")) from: string,
    @Argument("to", calendarDate.describe("The last business date.")) to: string,
    @Argument("books", optional(BooksFilter).describe("All together if left out.")) books: BooksChoice = {},
  ): Promise<TrialBalance[]> {
    return trialBalances(ctx, { from, to }, books);
  }
}
