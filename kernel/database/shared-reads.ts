import sql, { type Sql } from "sql-template-tag";
import { SECOND } from "../values/clock";
import type { LoneStatements } from "./lone-statements";
import { originOf } from "./wire/batch";
import { type Statement, statementOf, type Text } from "./wire/prepared";
import { tracedStatements } from "./wire/statements";

/** A longer trip saves little more, and would leave Node idle while one connection works through it. */
const MOST_IN_A_TRIP = 8;
/** A statement may share trips once it has been answered this quickly by itself. */
const QUICK_MILLISECONDS = 3;
/** How long a statement that spoilt a trip then travels alone. */
const PENALTY = 30 * SECOND;

/** Goes first, and lasts for the trip: no read holds up the others for long, and any can be run again. */
const TERMS = sql`select set_config('statement_timeout', '25ms', true), set_config('transaction_read_only', 'on', true)`;

interface Passenger {
  readonly statement: Statement;
  resolve(answered?: Promise<void>): void;
  reject(error: unknown): void;
}

/**
 * Lets the quick reads that any requests make in one turn of the event loop share a round trip, which costs more than
 * they do. Each still runs after it was asked for, with a snapshot of its own.
 */
export class SharedReads {
  private gathering: Passenger[] = [];
  private readonly sharesFrom = new WeakMap<Text, number>();

  constructor(private readonly lone: LoneStatements) {}

  async rows<Row>(query: Sql): Promise<Row[]> {
    const statement = statementOf(query);
    const shares = (this.sharesFrom.get(statement.source) ?? Number.POSITIVE_INFINITY) <= performance.now();
    await tracedStatements([statement], () => (shares ? this.join(statement) : this.tryAlone(statement)));
    return statement.rows as Row[];
  }

  private async tryAlone(statement: Statement): Promise<void> {
    const [{ source }, start] = [statement, performance.now()];
    await this.lone.send(statement);
    const isQuick = performance.now() - start <= QUICK_MILLISECONDS;
    if (isQuick && !this.sharesFrom.has(source) && /^\s*select\b/.test(source.text)) this.sharesFrom.set(source, 0);
  }

  private join(statement: Statement): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.gathering.push({ statement, resolve, reject }) === 1) setImmediate(() => this.depart());
    });
  }

  private depart(): void {
    while (this.gathering.length > 0) {
      const passengers = this.gathering.splice(0, MOST_IN_A_TRIP);
      this.travel(passengers).catch((error) => {
        for (const { reject } of passengers) reject(error);
      });
    }
  }

  /** If a shared trip fails, each read is run again by itself, and so gets its own rows or its own error. */
  private async travel(passengers: readonly Passenger[]): Promise<void> {
    const wasAnswered = passengers.length > 1 && (await this.tryTogether(passengers.map(({ statement }) => statement)));
    for (const { statement, resolve } of passengers) {
      if (wasAnswered) resolve();
      else resolve(this.lone.send(Object.assign(statement, { rows: [] })));
    }
  }

  private async tryTogether(statements: readonly Statement[]): Promise<boolean> {
    try {
      await this.lone.sendTogether([statementOf(TERMS), ...statements]);
      return true;
    } catch (error) {
      const origin = originOf(error);
      // It was never sent, for want of a connection. Trying again would only double the wait for one.
      if (!origin) throw error;
      const culprit = statements.find((statement) => statement === origin.statement);
      if (culprit) this.sharesFrom.set(culprit.source, performance.now() + PENALTY);
      return false;
    }
  }
}
