import type { ClientBase } from "pg";
import type { Sql } from "sql-template-tag";
import { runBatch } from "./batch";
import { type Statement, statementOf } from "./prepared";

/**
 * One transaction's connection. Statements run in the order they are added, but travel only when an answer is
 * needed, and then together: a round trip costs more than most statements do.
 */
export class Pipeline {
  private waiting: Statement[] = [];
  private lastTrip: Promise<void> = Promise.resolve();
  private nextTrip: Promise<void> | null = null;

  constructor(readonly connection: ClientBase) {}

  add(query: Sql): Statement {
    const statement = statementOf(query);
    this.waiting.push(statement);
    return statement;
  }

  /**
   * Resolves once all that was added has run. Callers in one tick share a trip. After a failure nothing more is
   * sent until `recover`, so an error that somebody swallowed still stops the commit.
   */
  send(): Promise<void> {
    this.nextTrip ??= this.lastTrip.then(() => {
      const statements = this.waiting;
      [this.waiting, this.nextTrip] = [[], null];
      return statements.length > 0 ? runBatch(this.connection, statements) : undefined;
    });
    this.lastTrip = this.nextTrip;
    return this.nextTrip;
  }

  /** The error that stopped it, if one did, once the trip that is under way has ended. */
  failure(): Promise<unknown> {
    return this.lastTrip.catch((error) => error);
  }

  /** Drops what has not been sent, and runs the statements that undo the rest, if `opening` was among it. */
  async recover(opening: Statement, ...rollback: Sql[]): Promise<void> {
    await this.failure();
    this.waiting = this.waiting.includes(opening) ? [] : rollback.map(statementOf);
    [this.nextTrip, this.lastTrip] = [null, Promise.resolve()];
    await this.send();
  }
}
