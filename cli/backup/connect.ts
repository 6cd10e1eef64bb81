import { Client } from "pg";
import { StartupError } from "#kernel";
import type { Closers } from "../closers";
import { startEmbeddedPostgres } from "../embedded-postgres";

/** Values are written and read the same way, whatever the server's own settings are. */
const SESSION = `
  set datestyle = iso; set intervalstyle = postgres; set extra_float_digits = 3;
  set statement_timeout = 0; set idle_in_transaction_session_timeout = 0`;

/** One connection to the database at the URL, or else to the folder's embedded one. It migrates nothing. */
export async function connect(databaseUrl: string | null, dataDir: string, closers: Closers): Promise<Client> {
  const embedded = databaseUrl ? null : await startEmbeddedPostgres(dataDir);
  closers.add(() => embedded?.stop());
  const client = new Client(databaseUrl ?? embedded?.url).on("error", () => {});
  await client.connect().catch((error) => {
    throw new StartupError(`cannot connect to the database: ${error.message || error.code}`);
  });
  closers.add(() => client.end());
  await client.query(SESSION);
  return client;
}
