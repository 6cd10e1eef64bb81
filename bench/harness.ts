import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Client, type QueryResultRow } from "pg";
import type { Closers } from "../cli/closers";
import { startEmbeddedPostgres } from "../cli/embedded-postgres";
import { type Server, startServer } from "./servers";

export type { Server };

export interface Figures {
  readonly [name: string]: number | Figures;
}

/** A migrated database with one sandbox tenant, as `foyer init` leaves it. */
export interface Installation {
  readonly name: string;
  readonly tenantId: string;
  /** The owner's access token. */
  readonly token: string;
  /** The settings of every process that serves it. */
  readonly env: NodeJS.ProcessEnv & { readonly DATABASE_URL: string };
  sql<Row extends QueryResultRow>(text: string, values?: unknown[]): Promise<Row[]>;
}

const FOYER = join(__dirname, "../cli/main.js");

/** Every limit is counted, and none is reached. */
const HIGH_LIMITS = {
  FOYER_REQUESTS_PER_MINUTE: "1000000000",
  FOYER_APPOINTMENT_REQUESTS_PER_MINUTE: "1000000000",
  FOYER_SIGN_INS_PER_MINUTE: "1000000000",
  FOYER_HELD_ITEMS_PER_CALLER: "1000000000",
};
const HIGHEST_TIER = `
  insert into integrations.tenant_tiers (id, tenant_id, tier, burst, sustained)
  values (gen_random_uuid(), $1, 'custom', 1000000, 1000000)`;

async function runSql<Row extends QueryResultRow>(url: string, text: string, values?: unknown[]): Promise<Row[]> {
  const client = new Client(url);
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** One embedded PostgreSQL as shipped, in a temporary folder, and the servers that run on it. */
export class Bench {
  private constructor(
    readonly folder: string,
    private readonly postgresUrl: string,
    private readonly closers: Closers,
  ) {}

  static async open(closers: Closers): Promise<Bench> {
    const folder = mkdtempSync(join(tmpdir(), "foyer-bench-"));
    closers.add(() => rmSync(folder, { recursive: true, force: true }));
    const postgres = await startEmbeddedPostgres(folder);
    closers.add(() => postgres.stop());
    return new Bench(folder, postgres.url, closers);
  }

  async newInstallation(name: string): Promise<Installation> {
    await runSql(this.postgresUrl, `create database ${name}`);
    const DATABASE_URL = this.postgresUrl.replace(/postgres$/, name);
    const env = { DATABASE_URL, FOYER_DATA_DIR: join(this.folder, name), PORT: "0", ...HIGH_LIMITS };
    const { stdout } = await promisify(execFile)(process.execPath, [FOYER, "init", "--sandbox"], { env });
    const [, tenantId = "", token = ""] = /Tenant +(\S+).*Token +(\S+)/s.exec(stdout) ?? [];
    await runSql(DATABASE_URL, HIGHEST_TIER, [tenantId]);
    return { name, tenantId, token, env, sql: (text, values) => runSql(DATABASE_URL, text, values) };
  }

  /** `foyer serve`, or another of its commands, with authentication, limits and logging on. */
  startFoyer({ name, env }: Installation, ...command: string[]): Promise<Server> {
    return this.start(`foyer-${name}`, [FOYER, ...(command.length > 0 ? command : ["serve"])], env);
  }

  async start(name: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<Server> {
    const server = await startServer({ args, env, logFile: join(this.folder, `${name}.log`) });
    this.closers.add(() => server.stop());
    return server;
  }
}
