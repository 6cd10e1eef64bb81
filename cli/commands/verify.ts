import { parseArgs } from "node:util";
import { checkInvariants, Database, type Finding, requireMigrated, StartupError, systemClock } from "#kernel";
import { type Closers, withClosers } from "../closers";
import { type Config, readConfig } from "../config";
import { hasEmbeddedDatabase, startEmbeddedPostgres } from "../embedded-postgres";
import { createLogger } from "../logger";
import { MIGRATIONS } from "../open-services";
import { SUBGRAPHS } from "../subgraphs";

/** A mistyped folder must not become a new, empty database that passes every check. */
async function existingDatabaseUrl({ databaseUrl, settings: { dataDir } }: Config, closers: Closers): Promise<string> {
  if (databaseUrl) return databaseUrl;
  if (!hasEmbeddedDatabase(dataDir))
    throw new StartupError(`there is no database in ${dataDir}; set FOYER_DATA_DIR or DATABASE_URL`);
  const embedded = await startEmbeddedPostgres(dataDir);
  closers.add(() => embedded.stop());
  return embedded.url;
}

function lineOf({ subgraph, rule, violations, examples }: Finding): string {
  if (violations === 0) return `ok    ${subgraph}: ${rule}\n`;
  const more = violations > examples.length ? `; and ${violations - examples.length} more` : "";
  return `FAIL  ${subgraph}: ${rule}: ${examples.join("; ")}${more}\n`;
}

/** Unlike the other commands it does not migrate, and needs neither the secret nor Redis. */
export async function verify(args: string[]): Promise<void> {
  parseArgs({ args });
  const config = readConfig(process.env, false);
  await withClosers(async (closers) => {
    const url = await existingDatabaseUrl(config, closers);
    const database = await Database.open(url, 1, createLogger(config.logLevel), config.databaseOptions);
    closers.add(() => database.close());
    await requireMigrated(database, MIGRATIONS);
    const findings = await checkInvariants(database, systemClock, SUBGRAPHS);
    process.stdout.write(findings.map(lineOf).join(""));
    const failed = findings.filter(({ violations }) => violations > 0);
    if (failed.length > 0) throw new StartupError(`${failed.length} of ${findings.length} checks failed`);
  });
}
