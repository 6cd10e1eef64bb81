const { mkdtempSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { Client } = require("pg");
const { startEmbeddedPostgres } = require("../../dist/cli/embedded-postgres");

/** One real PostgreSQL for the whole run. Each suite makes its own database in it. */
module.exports = async () => {
  const folder = mkdtempSync(join(tmpdir(), "foyer-test-"));
  const postgres = await startEmbeddedPostgres(folder);
  const client = new Client(postgres.url);
  await client.connect();
  await client.query("alter system set fsync = off");
  await client.query("select pg_reload_conf()");
  await client.end();
  globalThis.testPostgres = postgres;
  // A zone far from every tenant's, so that a date taken from the server's own shows up as wrong.
  Object.assign(process.env, { TEST_POSTGRES_URL: postgres.url, TEST_FOLDER: folder, TZ: "Pacific/Kiritimati" });
};
