import { createHash } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { Pool, type PoolClient, type QueryResultRow, types } from "pg";

types.setTypeParser(types.builtins.INT8, Number);
types.setTypeParser(types.builtins.DATE, String);

/** As many connections as Foyer's two pools have together, and kept between turns as Foyer's are. */
export const pool: Pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 20, idleTimeoutMillis: 0 });

const names = new Map<string, string>();

export async function rows(on: Pool | PoolClient, text: string, ...values: unknown[]): Promise<QueryResultRow[]> {
  if (!names.has(text)) names.set(text, `statement_${names.size}`);
  return (await on.query({ name: names.get(text), text, values })).rows;
}

export async function inTransaction<Result>(work: (tx: PoolClient) => Promise<Result>): Promise<Result> {
  const tx = await pool.connect();
  try {
    await tx.query("begin");
    const result = await work(tx);
    await tx.query("commit");
    return result;
  } catch (error) {
    await tx.query("rollback");
    throw error;
  } finally {
    tx.release();
  }
}

export function refusal(statusCode: number, message: string): Error {
  return Object.assign(new Error(message), { statusCode });
}

export function tokenHashIn({ authorization }: IncomingHttpHeaders): string {
  return createHash("sha256").update(String(authorization).slice("Bearer ".length)).digest("hex");
}
