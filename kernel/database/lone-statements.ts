import type { Pool, PoolClient } from "pg";
import sql from "sql-template-tag";
import { BRIEF_WAIT, isLockTimeout, type LockWaits } from "./lock-waits";
import { BEGIN, type Sessions } from "./sessions";
import { isStatementTimeout } from "./unavailable";
import { sendBatch } from "./wire/batch";
import { type Statement, statementOf } from "./wire/prepared";
import type { WriteHealth } from "./write-health";

/** Sends the statements that are part of no Transaction. Each round trip commits by itself. */
export class LoneStatements {
  constructor(
    private readonly pool: Pool,
    private readonly sessions: Sessions,
    private readonly lockWaits: LockWaits,
    private readonly writeHealth: WriteHealth,
  ) {}

  /** One statement, which waits for locks as a transaction does. */
  send(statement: Statement): Promise<void> {
    return this.lockWaits.run((lockMilliseconds) =>
      this.sendTogether([statement], lockMilliseconds).catch((error) => {
        statement.rows = [];
        this.writeHealth.note(error);
        throw error;
      }),
    );
  }

  /** One round trip, and one try. */
  async sendTogether(statements: readonly Statement[], lockMilliseconds: number = BRIEF_WAIT): Promise<void> {
    const connection = await this.pool.connect();
    try {
      await sendBatch(connection, this.withSettings(statements, lockMilliseconds));
    } catch (error) {
      const isSound = (isLockTimeout(error) || isStatementTimeout(error)) && (await this.undo(connection));
      connection.release(!isSound);
      throw error;
    }
    connection.release();
  }

  private withSettings(statements: readonly Statement[], lockMilliseconds: number): readonly Statement[] {
    const settings = this.sessions.settings(lockMilliseconds, BRIEF_WAIT);
    if (settings.length === 0) return statements;
    const batch = [...settings.map(statementOf), ...statements];
    // Only `begin` can choose the isolation level of a session that is not Foyer's own.
    return this.sessions.arePooled ? [statementOf(BEGIN), ...batch, statementOf(sql`commit`)] : batch;
  }

  private async undo(connection: PoolClient): Promise<boolean> {
    return !this.sessions.arePooled || connection.query("rollback").then(Boolean, () => false);
  }
}
