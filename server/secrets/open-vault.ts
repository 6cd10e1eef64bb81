import { sql } from "#kernel";
import { type Database, Vault } from "#kernel/internal";
import { secretInFile } from "../files/data-folder";
import type { Config } from "../settings/config";
import { knownSecrets, secretFiles, wrongSecret } from "./known-secrets";
import { fingerprintOf, noteSecretFact, readStoredSecrets, ringFrom } from "./stored-secrets";

/**
 * With another secret, stored credentials and order links would fail one by one, so it is refused at once. It writes
 * nothing, so it can come before the migrations. Null if the database has no secret yet.
 */
export async function findVault(database: Database, config: Config): Promise<Vault | null> {
  const [table] = await database.rows<{ found: boolean }>(
    sql`select to_regclass('kernel.installation') is not null as found`,
  );
  const stored = table?.found ? await readStoredSecrets(database) : {};
  if (!stored.fingerprint) return null;
  const ring = ringFrom(stored, knownSecrets(config));
  if (!ring) throw wrongSecret(config);
  return new Vault(ring);
}

/** Gives a new database its secret. Of two processes that race to do so, one wins and the other is checked. */
export async function settleVault(database: Database, config: Config): Promise<Vault> {
  const found = await findVault(database, config);
  if (found) return found;
  const secret = config.secret ?? secretInFile(secretFiles(config).current);
  await noteSecretFact(database, "fingerprint", fingerprintOf(secret));
  return settleVault(database, config);
}
