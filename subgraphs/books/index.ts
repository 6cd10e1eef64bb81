import { defineModule, type Module } from "#kernel";
import { Accounts } from "./accounts/account.entity";
import { AccountsResolver } from "./accounts/accounts.graphql";
import { EQUITY } from "./accounts/chart";
import { requireLevyAccount } from "./accounts/levy-accounts";
import { discardProperties, openBooks, saveAccount } from "./accounts/manage-accounts";
import { auditedTables } from "./audited-tables";
import { AccountMonths, mergeAccountMonths } from "./balances/account-months";
import { BalancesResolver } from "./balances/balances.graphql";
import { integrity } from "./invariants";
import { JournalEntries, JournalLines } from "./journal/journal.entity";
import { JournalResolver } from "./journal/journal.graphql";
import { postByHand } from "./journal/post-by-hand";
import { entryPosted, postEntries } from "./journal/post-entries";
import { difference, earnings } from "./journal/postings";
import { booksTables } from "./migrations/1210-books";
import { closeThrough, todayOf } from "./periods/close-books";
import { Closings } from "./periods/closing.entity";
import { PeriodsResolver } from "./periods/periods.graphql";
import { personalData } from "./personal-data";
import { paymentsCsv, salesCsv, taxCsv } from "./reports/report-files";
import { ReportsResolver } from "./reports/reports.graphql";
import { scopes } from "./scopes";

export const books: Module = defineModule({
  name: "books",
  subgraph: "commerce",
  scopes,
  entities: [AccountMonths, Accounts, Closings, JournalEntries, JournalLines],
  events: [entryPosted],
  auditedTables,
  resolvers: [AccountsResolver, JournalResolver, BalancesResolver, PeriodsResolver, ReportsResolver],
  migrations: [booksTables],
  views: ["books.entries", "books.month_sums", "books.postings", "books.property_accounts"],
  integrity,
  ports: {
    books: {
      post: postEntries,
      earnings,
      difference,
      postByHand,
      today: todayOf,
      closeThrough,
      open: openBooks,
      discardProperties,
      saveAccount,
      requireLevyAccount,
    },
  },
  hooks: { personalData, ownAccounts: EQUITY, documents: [salesCsv, taxCsv, paymentsCsv] },
  schedules: [mergeAccountMonths],
});
