import { SpanStatusCode } from "@opentelemetry/api";
import { type ClientBase, type Connection, defaults, type FieldDef, type Pool, type Submittable } from "pg";
import { prepareValue } from "pg/lib/utils";
import type { Sql } from "sql-template-tag";
import { startChildSpan } from "../tracing";
import { type RowReader, readerOf } from "./row-reader";
import { statementSpan } from "./statements";

// In the server's own zone an old date would lose the seconds of its offset.
defaults.parseInputDatesAsUTC = true;

const MOST_PREPARED_STATEMENTS = 1000;

interface Text {
  readonly text: string;
  /** Empty past the limit, which makes PostgreSQL parse it each time. */
  readonly name: string;
}

export interface Statement {
  readonly source: Text;
  readonly values: readonly (string | Buffer | null)[];
  /** Filled in as it runs. */
  readonly rows: unknown[];
}

const texts = new Map<string, Text>();

/** Fixes a query's parameters as they are now, however much later it is sent. */
export function statementOf({ text, values }: Sql): Statement {
  let source = texts.get(text);
  if (!source) {
    source = { text, name: texts.size < MOST_PREPARED_STATEMENTS ? `foyer_${texts.size}` : "" };
    if (source.name) texts.set(text, source);
  }
  return { source, values: values.map((value) => prepareValue(value)), rows: [] };
}

/** What each connection has prepared, and how to read its rows. Null for a statement that returns none. */
const prepared = new WeakMap<Connection, Map<Text, RowReader | null>>();

/**
 * Prepared statements that share one round trip, by pg's interface for custom queries. They run in order, each
 * with its own snapshot, and the first that fails ends the batch. A statement is described once per connection.
 */
class Batch implements Submittable {
  private known = new Map<Text, RowReader | null>();
  private running = 0;
  private reader: RowReader | null = null;
  private fault: unknown;
  /** pg sets this. */
  callback?: (error?: unknown) => void;

  constructor(readonly statements: readonly Statement[]) {}

  submit(connection: Connection): void {
    this.known = prepared.get(connection) ?? this.known;
    prepared.set(connection, this.known);
    connection.stream.cork();
    for (const { source, values } of this.statements) {
      const isNew = !this.known.has(source);
      if (isNew) {
        // A statement whose first run failed is prepared in PostgreSQL, though not known here.
        connection.close({ type: "S", name: source.name }, true);
        connection.parse({ ...source, types: [] }, true);
      }
      connection.bind({ statement: source.name, values: values as string[] }, true);
      if (isNew) connection.describe({ type: "P" }, true);
      connection.execute({}, true);
    }
    connection.sync();
    connection.stream.uncork();
    this.moveTo(0);
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.reader = readerOf(fields);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    try {
      this.statements[this.running]?.rows.push(this.reader?.(fields));
    } catch (error) {
      this.fault ??= error;
    }
  }

  handleCommandComplete(): void {
    const source = this.statements[this.running]?.source;
    if (source?.name) this.known.set(source, this.reader);
    this.moveTo(this.running + 1);
  }

  handleError(error: unknown): void {
    this.callback?.(Object.assign(error as Error, { statement: this.statements[this.running]?.source.text }));
  }

  handleReadyForQuery(): void {
    this.callback?.(this.fault);
  }

  private moveTo(index: number): void {
    const source = this.statements[index]?.source;
    this.running = index;
    this.reader = (source && this.known.get(source)) ?? null;
  }
}

/** Sends the statements together, and resolves once all have their rows. */
export async function runBatch(on: Pool | ClientBase, statements: readonly Statement[]): Promise<void> {
  const spans = statements.map(({ source }) => startChildSpan(() => statementSpan(source.text)));
  const error = await new Promise((resolve) => on.query(new Batch(statements) as never, resolve));
  for (const span of spans) {
    // The code and never the message, which can quote input.
    if (error) span?.setStatus({ code: SpanStatusCode.ERROR, message: String(Object(error).code ?? "") });
    span?.end();
  }
  if (!error) return;
  // The error's own stack leads only to the socket.
  Error.captureStackTrace(error);
  throw error;
}

export async function runPrepared<Row>(on: Pool | ClientBase, query: Sql): Promise<Row[]> {
  const statement = statementOf(query);
  await runBatch(on, [statement]);
  return statement.rows as Row[];
}
