import type { ClientBase, Connection, FieldDef, Pool, Submittable } from "pg";
import type { Sql } from "sql-template-tag";
import { type Statement, statementOf, type Text } from "./prepared";
import { type RowReader, readerOf } from "./row-reader";
import { tracedStatements } from "./statements";

interface Prepared {
  readonly source: Text;
  /** Unset for a statement that returns no rows. */
  reader?: RowReader;
  hasRun?: boolean;
}

/** What one connection is known to have. It keeps no text alive, so the limits on texts hold for all connections. */
class Known {
  private readonly serials = new Map<string, number>();
  private readonly statements = new WeakMap<Text, Prepared>();

  get(source: Text): Prepared | undefined {
    return this.serials.get(source.name) === source.serial ? this.statements.get(source) : undefined;
  }

  add(prepared: Prepared): void {
    this.serials.set(prepared.source.name, prepared.source.serial);
    this.statements.set(prepared.source, prepared);
  }

  delete({ name }: Text): void {
    this.serials.delete(name);
  }
}

const prepared = new WeakMap<Connection, Known>();

/**
 * Prepared statements that share one round trip, by pg's interface for custom queries. They run in order, each
 * with its own snapshot, and the first that fails ends the batch. A statement is described once per connection.
 */
class Batch implements Submittable {
  private known: Known | undefined;
  private sent: Prepared[] = [];
  private running = 0;
  private fault: unknown;
  /** pg sets this. */
  callback?: (error?: unknown) => void;

  constructor(readonly statements: readonly Statement[]) {}

  submit(connection: Connection): void {
    const known = prepared.get(connection) ?? new Known();
    prepared.set(connection, known);
    this.known = known;
    connection.stream.cork();
    this.sent = this.statements.map((statement) => this.send(connection, known, statement));
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    const current = this.sent[this.running];
    if (current) current.reader = readerOf(fields);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    try {
      this.statements[this.running]?.rows.push(this.sent[this.running]?.reader?.(fields));
    } catch (error) {
      this.fault ??= this.blamed(error);
    }
  }

  handleCommandComplete(): void {
    const current = this.sent[this.running++];
    if (current) current.hasRun = true;
  }

  handleError(error: unknown): void {
    // A new statement that did not finish may or may not have been prepared.
    for (const { source, hasRun } of this.sent) if (!hasRun) this.known?.delete(source);
    this.callback?.(this.blamed(error));
  }

  handleReadyForQuery(): void {
    this.callback?.(this.fault);
  }

  private send(connection: Connection, known: Known, { source, values }: Statement): Prepared {
    const { name } = source;
    const earlier = known.get(source);
    const current = earlier ?? { source };
    if (current !== earlier) {
      known.add(current);
      connection.close({ type: "S", name }, true);
      connection.parse({ name, text: source.text, types: [] }, true);
    }
    connection.bind({ statement: name, values: values as string[] }, true);
    if (current !== earlier) connection.describe({ type: "P" }, true);
    connection.execute({}, true);
    return current;
  }

  private blamed(error: unknown): Error {
    return Object.assign(error as Error, { statement: this.statements[this.running]?.source.text });
  }
}

/** Sends the statements together, and resolves once all have their rows. An error names its `statement`. */
export async function sendBatch(on: Pool | ClientBase, statements: readonly Statement[]): Promise<void> {
  const error = await new Promise((resolve) => on.query(new Batch(statements) as never, resolve));
  if (!error) return;
  // The error's own stack leads only to the socket.
  Error.captureStackTrace(error);
  throw error;
}

export function runBatch(on: Pool | ClientBase, statements: readonly Statement[]): Promise<void> {
  return tracedStatements(statements, () => sendBatch(on, statements));
}

export async function runPrepared<Row>(on: Pool | ClientBase, query: Sql): Promise<Row[]> {
  const statement = statementOf(query);
  await runBatch(on, [statement]);
  return statement.rows as Row[];
}
