const { existsSync, mkdtempSync, statfsSync } = require("node:fs");
const { freemem, tmpdir } = require("node:os");
const { basename, join } = require("node:path");
const { pino } = require("pino");
const { Client } = require("pg");
const { loadProduct, useJestCompiler } = require("./product");

const ROOM_NEEDED = 8 * 2 ** 30;
/** This server never has to survive a crash. The suites that kill PostgreSQL start their own. */
const SETTINGS = [
  "fsync=off",
  "synchronous_commit=off",
  "full_page_writes=off",
  "autovacuum=off",
  "max_connections=600",
];

/** A run makes over a hundred databases, and a disk takes most of a minute just to delete them. */
function scratchSpace() {
  const { bavail = 0, bsize = 0 } = existsSync("/dev/shm") ? statfsSync("/dev/shm") : {};
  return Math.min(bavail * bsize, freemem()) >= ROOM_NEEDED ? "/dev/shm" : tmpdir();
}

async function migrateTemplate(url) {
  const { Database, migrate } = loadProduct("kernel/internal.ts");
  const modules = loadProduct("server/modules/assemble.ts").assembleModules();
  const { watchAuditedTables } = loadProduct("server/start/open-services.ts");
  const database = await Database.open(url, 2, pino({ level: "warn" }));
  await migrate(database, modules.migrations)
    .then(() => watchAuditedTables(database, modules))
    .finally(() => database.close());
}

/** One real PostgreSQL for the whole run. Each App gets its own copy of the database `migrated`. */
module.exports = async (globalConfig, projectConfig) => {
  await useJestCompiler(globalConfig, projectConfig);
  const { startEmbeddedPostgres } = loadProduct("server/embedded-postgres/index.ts");
  const folder = mkdtempSync(join(scratchSpace(), "foyer-test-"));
  const postgres = await startEmbeddedPostgres(folder, undefined, SETTINGS);
  try {
    const client = new Client(postgres.url);
    await client.connect();
    await client.query("create database migrated");
    await client.end();
    await migrateTemplate(postgres.url.replace(/postgres$/, "migrated"));
  } catch (error) {
    await postgres.stop();
    throw error;
  }
  globalThis.testPostgres = postgres;
  Object.assign(process.env, {
    TEST_POSTGRES_URL: postgres.url,
    TEST_FOLDER: folder,
    // On disk, as installed packages are large and hold programs to run.
    TEST_INSTALLS_FOLDER: join(tmpdir(), `${basename(folder)}-installs`),
    // A zone far from every tenant's, so that a date taken from the server's own shows up as wrong.
    TZ: "Pacific/Kiritimati",
    // For the workers, which otherwise spend a tenth of their time collecting young garbage.
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --max-semi-space-size=64`,
  });
};
