import type { Client, ClientBase, Connection, FieldDef, Submittable } from "pg";
import type { Sql } from "sql-template-tag";
import { MOST_PREPARED_CHARACTERS, MOST_PREPARED_STATEMENTS, type Statement, statementOf, type Text } from "./prepared";
import { type RowReader, readerOf } from "./row-reader";
import { tracedStatements } from "./statements";

interface Prepared {
  readonly source: Text;
  /** Unset for a statement that returns no rows. */
  reader?: RowReader;
  hasRun?: boolean;
}

/** What one connection has prepared. It keeps no text alive, so the limits on texts hold for all connections. */
class Known {
  /** The length of each text that the connection may have, by name, oldest first. */
  private readonly lengths = new Map<string, number>();
  private readonly statements = new WeakMap<Text, Prepared>();
  private characters = 0;

  constructor(readonly keepsAny: boolean) {}

  get(source: Text): Prepared | undefined {
    return this.lengths.has(source.name) ? this.statements.get(source) : undefined;
  }

  add(prepared: Prepared): void {
    const { name, text } = prepared.source;
    if (!this.lengths.has(name)) this.characters += text.length;
    this.lengths.set(name, text.length);
    this.statements.set(prepared.source, prepared);
  }

  doubt(source: Text): void {
    this.statements.delete(source);
  }

  /** The name of a statement that must be closed to make room, until there is room. */
  takeExcess(): string | undefined {
    if (this.lengths.size < MOST_PREPARED_STATEMENTS && this.characters < MOST_PREPARED_CHARACTERS) return;
    const [[name, length] = ["", 0]] = this.lengths;
    this.lengths.delete(name);
    this.characters -= length;
    return name;
  }
}

const prepared = new WeakMap<Connection, Known>();

/** For a connection through a pooler that loses prepared statements. */
export function prepareAfreshOn(client: ClientBase): void {
  prepared.set((client as Client).connection, new Known(false));
}

interface Origin {
  readonly statement: Statement | undefined;
  readonly sentAt: number;
}

/** Kept beside the errors and not on them, as errors are logged and a statement holds values. */
const origins = new WeakMap<object, Origin>();

/** The statement that raised the error, and when its round trip began. */
export function originOf(error: unknown): Origin | undefined {
  return origins.get(Object(error));
}

/**
 * Prepared statements that share one round trip, by pg's interface for custom queries. They run in order, each
 * with its own snapshot, and the first that fails ends the batch. A statement is described once per connection.
 */
class Batch implements Submittable {
  private known: Known | undefined;
  private sent: Prepared[] = [];
  private sentAt = 0;
  private running = 0;
  private fault: unknown;
  /** pg sets this. */
  callback?: (error?: unknown) => void;

  constructor(readonly statements: readonly Statement[]) {}

  submit(connection: Connection): void {
    const known = prepared.get(connection) ?? new Known(true);
    prepared.set(connection, known);
    this.known = known;
    this.sentAt = performance.now();
    connection.stream.cork();
    // First, as PostgreSQL skips whatever follows a failure.
    for (let name = known.takeExcess(); name; name = known.takeExcess()) connection.close({ type: "S", name }, true);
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
    for (const { source, hasRun } of this.sent) if (!hasRun) this.known?.doubt(source);
    // A migration has changed the statement's columns, and it would fail for ever unless it were prepared again.
    const failed = this.sent[this.running];
    if (failed && Object(error).routine === "RevalidateCachedQuery") this.known?.doubt(failed.source);
    this.callback?.(this.blamed(error));
  }

  handleReadyForQuery(): void {
    this.callback?.(this.fault);
  }

  private send(connection: Connection, known: Known, { source, values }: Statement): Prepared {
    const name = known.keepsAny ? source.name : "";
    const earlier = known.get(source);
    const current = earlier ?? { source };
    if (current !== earlier) {
      if (name) {
        known.add(current);
        connection.close({ type: "S", name }, true);
      }
      connection.parse({ name, text: source.text, types: [] }, true);
    }
    connection.bind({ statement: name, values: values as string[] }, true);
    if (current !== earlier) connection.describe({ type: "P" }, true);
    connection.execute({}, true);
    return current;
  }

  private blamed(error: unknown): Error {
    const statement = this.statements[this.running];
    origins.set(error as Error, { statement, sentAt: this.sentAt });
    return Object.assign(error as Error, { statement: statement?.source.text });
  }
}

/** Sends the statements together, and resolves once all have their rows. An error names its `statement`. */
export async function sendBatch(on: ClientBase, statements: readonly Statement[]): Promise<void> {
  const error = await new Promise((resolve) => on.query(new Batch(statements) as never, resolve));
  if (!error) return;
  // The error's own stack leads only to the socket.
  Error.captureStackTrace(error);
  throw error;
}

export function runBatch(on: ClientBase, statements: readonly Statement[]): Promise<void> {
  return tracedStatements(statements, () => sendBatch(on, statements));
}

export async function runPrepared<Row>(on: ClientBase, query: Sql): Promise<Row[]> {
  const statement = statementOf(query);
  await runBatch(on, [statement]);
  return statement.rows as Row[];
}
