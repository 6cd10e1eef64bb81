import type { Client } from "pg";
import { connectOnce } from "#kernel/internal";
import { startEmbeddedPostgres } from "../embedded-postgres";
import type { Closers } from "../start/closers";

export type Connect = () => Promise<Client>;

/** Opens connections to the database at the URL, or else to the folder's embedded one. It migrates nothing. */
export async function connector(databaseUrl: string | null, dataDir: string, closers: Closers): Promise<Connect> {
  const embedded = databaseUrl ? null : await startEmbeddedPostgres(dataDir);
  closers.add(() => embedded?.stop());
  return async () => {
    const client = await connectOnce(databaseUrl ?? embedded?.url ?? "");
    closers.add(() => client.end());
    return client;
  };
}
