import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Client, type QueryResultRow } from "pg";
import { startEmbeddedPostgres } from "../server/embedded-postgres";
import type { Closers } from "../server/start/closers";
import type { BuildName } from "./figures";
import { withSchemaOf } from "./older-schema";
import { type Server, startServer } from "./servers";
import { inTurns, type Pace, type Rounds, type Turn } from "./turns";

export type { Server };

/** A built checkout of Foyer. */
export interface Build {
  readonly name: BuildName;
  readonly root: string;
}

export interface Options {
  /** This checkout, and then the other one, if there is one. */
  readonly builds: readonly [Build, ...Build[]];
  /** Whether turns are so short that they only show that the loads work. */
  readonly quick: boolean;
  /** In place of each load's own number. */
  readonly rounds?: number;
}

/** A migrated database with one sandbox tenant, as `foyer init` leaves it, and the build that serves it. */
export interface Installation extends Build {
  readonly database: string;
  readonly tenantId: string;
  /** The owner's access token. */
  readonly token: string;
  /** The settings of every process that serves it. */
  readonly env: NodeJS.ProcessEnv & { readonly DATABASE_URL: string; readonly FOYER_DATA_DIR: string };
  sql<Row extends QueryResultRow>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** One for each build, this checkout's first. */
export type Installations = readonly [Installation, ...Installation[]];

/** An installation and its running server. */
export type Site = Installation & Server;

const QUICK: Pace = { warmUpSeconds: 0.3, seconds: 0.3, rounds: 2 };
const MAIN = "dist/cli/main.js";

/** Every limit is counted, and none is reached. */
const HIGH_LIMITS = {
  FOYER_REQUESTS_PER_MINUTE: "1000000000",
  FOYER_APPOINTMENT_REQUESTS_PER_MINUTE: "1000000000",
  FOYER_SIGN_INS_PER_MINUTE: "1000000000",
  FOYER_HELD_ITEMS_PER_CALLER: "1000000000",
  FOYER_HELD_SHARE_PERCENT: "100",
  FOYER_CONNECTIONS_PER_ADDRESS: "1000000000",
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

const TABLES_CHANGED_SINCE = `
  select distinct relid::regclass::text as name from pg_stat_user_tables left join pg_index on indrelid = relid
  where greatest(relid, indexrelid) > $1`;

async function runFoyer(root: string, env: NodeJS.ProcessEnv, ...command: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [join(root, MAIN), ...command], { env })).stdout;
}

/** Only what a migration added is analysed, so that both copies keep the same statistics for the rest. */
async function upgrade({ root, env, sql }: Installation): Promise<void> {
  const [before] = await sql("select max(oid) as newest from pg_class");
  await runFoyer(root, env, "migrate");
  for (const { name } of await sql(TABLES_CHANGED_SINCE, [before?.newest])) await sql(`analyze ${name}`);
}

/** One embedded PostgreSQL in a temporary folder, and the servers that run on it. */
export class Bench {
  private constructor(
    readonly options: Options,
    readonly folder: string,
    private readonly postgresUrl: string,
    readonly closers: Closers,
  ) {}

  static async open(options: Options, closers: Closers): Promise<Bench> {
    const folder = mkdtempSync(join(tmpdir(), "foyer-bench-"));
    closers.add(() => rmSync(folder, { recursive: true, force: true }));
    // As shipped, but with room for the pools of a dozen servers.
    const postgres = await startEmbeddedPostgres(folder, undefined, ["max_connections=400"]);
    closers.add(() => postgres.stop());
    return new Bench(options, folder, postgres.url, closers);
  }

  /** The same bench, for servers that stop with these closers. */
  within(closers: Closers): Bench {
    this.closers.add(() => closers.closeAll());
    return new Bench(this.options, this.folder, this.postgresUrl, closers);
  }

  paced(pace: Pace): Pace {
    return this.options.quick ? QUICK : { ...pace, rounds: this.options.rounds ?? pace.rounds };
  }

  inTurns(title: string, contenders: Readonly<Record<string, Turn>>, pace: Pace): Promise<Rounds> {
    return inTurns(title, contenders, this.paced(pace));
  }

  async newInstallation(database: string, build: Build = this.options.builds[0]): Promise<Installation> {
    await runSql(this.postgresUrl, `create database ${database}`);
    const place = this.placeOf(database);
    const printed = await runFoyer(build.root, place.env, "init", "--sandbox");
    const [, tenantId = "", token = ""] = /Tenant +(\S+).*Token +(\S+)/s.exec(printed) ?? [];
    await place.sql(HIGHEST_TIER, [tenantId]);
    return { ...build, ...place, tenantId, token };
  }

  /** Nothing may be connected to the original. */
  async copyOf(original: Installation, database: string): Promise<Installation> {
    await runSql(this.postgresUrl, `create database ${database} template ${original.database} strategy file_copy`);
    const place = this.placeOf(database);
    cpSync(original.env.FOYER_DATA_DIR, place.env.FOYER_DATA_DIR, { recursive: true });
    return { ...original, ...place };
  }

  /**
   * The same rows and token for each build, in a database of its own. They are seeded once, under the other build's
   * schema if there is one, since a newer build can migrate its copy and an older one cannot.
   */
  async seeded(database: string, seed: (installation: Installation) => Promise<void>): Promise<Installations> {
    const [own, other] = this.options.builds;
    const original = await this.newInstallation(other ? `${database}_other` : database, other ?? own);
    if (!other) return seed(original).then(() => [original]);
    await withSchemaOf(await this.newInstallation(`${database}_empty`, own), original, () => seed(original));
    const copy = { ...(await this.copyOf(original, database)), ...own };
    await upgrade(copy);
    return [copy, original];
  }

  /** `foyer serve`, or another of its commands, with authentication, limits and logging on. */
  async startFoyer(installation: Installation, settings: NodeJS.ProcessEnv = {}, command = ["serve"]): Promise<Site> {
    const { root, database, env } = installation;
    const server = await this.start(`foyer-${database}`, [join(root, MAIN), ...command], { ...env, ...settings });
    return { ...installation, ...server };
  }

  async start(name: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<Server> {
    const server = await startServer({ args, env, logFile: join(this.folder, `${name}.log`) });
    this.closers.add(() => server.stop());
    return server;
  }

  private placeOf(database: string): Pick<Installation, "database" | "env" | "sql"> {
    const DATABASE_URL = this.postgresUrl.replace(/postgres$/, database);
    const env = { DATABASE_URL, FOYER_DATA_DIR: join(this.folder, database), PORT: "0", ...HIGH_LIMITS };
    return { database, env, sql: (text, values) => runSql(DATABASE_URL, text, values) };
  }
}
