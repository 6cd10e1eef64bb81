import { randomUUID } from "node:crypto";

const ENTRY =
  "id number date source memo currency propertyId subjectId lines { account { code } amount { amount } levyName levyPercent }";

/** A tenant's ledger, as its accountant works it. */
export function booksOf(app, { token }) {
  const graph = async (query, variables) => Object.values(await app.data(query, variables, { token }))[0];
  const refusal = async (query, variables) => {
    const [{ message, extensions }] = (await app.graphql(query, variables, { token })).errors;
    return `${extensions.code}: ${message}`;
  };
  const operations = (run) => ({
    post: (amounts, more) =>
      run(
        `mutation ($input: JournalEntryInput!, $key: String!) { postJournalEntry(input: $input, idempotencyKey: $key) { ${ENTRY} } }`,
        {
          key: randomUUID(),
          input: {
            memo: "By hand",
            currency: "EUR",
            lines: Object.entries(amounts).map(([accountCode, amount]) => ({
              accountCode,
              [amount > 0 ? "debit" : "credit"]: Math.abs(amount),
            })),
            ...more,
          },
        },
      ),
    saveAccount: (input) =>
      run("mutation ($input: LedgerAccountInput!) { saveLedgerAccount(input: $input) { code name type active } }", {
        input,
      }),
    lock: (through) =>
      run("mutation ($through: Date!) { lockLedgerPeriod(through: $through) { lockedThrough } }", { through }),
    trial: (from, to, books) =>
      run(
        `query ($from: Date!, $to: Date!, $books: BooksFilter) { trialBalances(from: $from, to: $to, books: $books) {
          currency totalDebit { amount } totalCredit { amount }
          accounts { account { code name } opening { amount } debit { amount } credit { amount } closing { amount } } } }`,
        { from, to, books },
      ),
  });
  const ledger = {
    ...operations(graph),
    /** The same operations, which must fail, and give their code and message. */
    refused: operations(refusal),
    graph,
    accounts: async (propertyId) =>
      (
        await graph(
          "query ($propertyId: ID) { ledgerAccounts(propertyId: $propertyId, first: 200) { nodes { code name type active isControl } } }",
          { propertyId },
        )
      ).nodes,
    /** Each with `amounts`, its debits less credits by account. */
    async entries(filter) {
      const query = `query ($filter: JournalEntryFilter) { journalEntries(filter: $filter, first: 200) { nodes { ${ENTRY} } } }`;
      return (await graph(query, { filter })).nodes.map((entry) => ({
        ...entry,
        amounts: totals(entry.lines.map(({ account, amount }) => [account.code, amount.amount])),
      }));
    },
    /** The balances that are not zero, by code. For a tenant that has one currency. */
    async balances(books, date = "2099-12-31") {
      const trials = await ledger.trial(date, date, books);
      expect(trials.length).toBeLessThan(2);
      return totals((trials[0]?.accounts ?? []).map(({ account, closing }) => [account.code, closing.amount]));
    },
  };
  return ledger;
}

function totals(pairs) {
  const sums = {};
  for (const [code, amount] of pairs) sums[code] = (sums[code] ?? 0) + amount;
  return Object.fromEntries(Object.entries(sums).filter(([, amount]) => amount !== 0));
}
