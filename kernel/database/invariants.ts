import sql, { join, type Sql } from "sql-template-tag";
import type { Clock } from "../values/clock";
import type { Database } from "./database";
import { beginLongTransaction } from "./sessions";
import { runPrepared } from "./wire/batch";

export interface Snapshot {
  readonly now: Date;
  /** Every subgraph's `soldLines` together, so that commerce can compare its orders with tables that are not its own. */
  readonly soldLines: Sql;
  /** The kinds of stock that those cover. */
  readonly soldKinds: readonly string[];
  /** The kinds of stock that post their own sales to the ledger. */
  readonly kindsWithBooks: readonly string[];
}

/** Something that is true of every committed state of the database. */
export interface Invariant {
  readonly rule: string;
  /** Selects one text for each violation, which names the rows at fault and holds no personal data. */
  violations(snapshot: Snapshot): Sql;
}

/** What a subgraph offers to `foyer verify`. */
export interface Integrity {
  readonly invariants: readonly Invariant[];
  /** Selects the id of each booking that an order bought of its stock, and its state: 'live', 'spent' or 'cancelled'. */
  readonly soldLines?: Sql;
}

export interface Finding {
  readonly subgraph: string;
  readonly rule: string;
  readonly violations: number;
  readonly examples: readonly string[];
}

/** A stock that says what is `owed` keeps books of its own. */
export function kindsWithBooks(modules: readonly { stock?: readonly { kind: string; owed?: unknown }[] }[]): string[] {
  return modules.flatMap(({ stock = [] }) => stock.flatMap(({ kind, owed }) => (owed ? [kind] : [])));
}

const MOST_EXAMPLES = 3;

/** Checks everything in one read-only snapshot, so sales can go on meanwhile and never look half done. */
export async function checkInvariants(
  database: Database,
  clock: Clock,
  subgraphs: readonly { name: string; integrity?: Integrity; stock?: readonly { kind: string; owed?: unknown }[] }[],
): Promise<Finding[]> {
  const soldLines = sql`(${join(
    subgraphs.flatMap(({ integrity }) => integrity?.soldLines ?? []),
    " union all ",
  )}) as sold (id, state)`;
  const soldKinds = subgraphs.flatMap(({ integrity, stock = [] }) =>
    integrity?.soldLines ? stock.map(({ kind }) => kind) : [],
  );
  const session = await database.readers.connect();
  try {
    await beginLongTransaction(session, "snapshot");
    // Read once the snapshot is fixed: with an earlier time, a hold that lapsed and was resold would count twice.
    const snapshot = { now: clock.now(), soldLines, soldKinds, kindsWithBooks: kindsWithBooks(subgraphs) };
    const findings: Finding[] = [];
    for (const { name, integrity } of subgraphs) {
      for (const { rule, violations } of integrity?.invariants ?? []) {
        const rows = await runPrepared<{ example: string; total: number }>(
          session,
          sql`
          select example, count(*) over () as total from (${violations(snapshot)}) as found (example)
          order by example limit ${MOST_EXAMPLES}`,
        );
        findings.push({
          subgraph: name,
          rule,
          violations: rows[0]?.total ?? 0,
          examples: rows.map(({ example }) => example),
        });
      }
    }
    return findings;
  } finally {
    session.release(true);
  }
}
