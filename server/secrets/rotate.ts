// Every step leaves an installation that starts and reads all its data, so a crash at any point loses nothing, and
// running the command again finishes the work.
import { renameSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import type { Client } from "pg";
import { StartupError } from "#kernel";
import { beginLongTransaction, connectOnce, type Database, type KeyRing, Vault } from "#kernel/internal";
import { secretInFile, writePrivateFile } from "../files/data-folder";
import type { Config } from "../settings/config";
import { withClosers } from "../start/closers";
import { existingVault, newerMigrations, openExistingDatabase } from "../start/existing-installation";
import { secretFiles } from "./known-secrets";
import { resealDatabase } from "./reseal";
import { SECRET_POLL } from "./secret-watch";
import { dropProposal, fingerprintOf, noteSecretFact, readStoredSecrets, storeRing } from "./stored-secrets";

export interface RotationOptions {
  /** Also ends every token and link that an earlier secret signed. */
  readonly revoke?: boolean;
  /** Goes ahead although a running process lacks the new secret, and so will stop. */
  readonly force?: boolean;
  /** Resolves when every running process has had time to read what the database says of the secret. */
  waitForProcesses?(): Promise<unknown>;
}

export interface Rotation {
  /** False if the new secret was already in force, and only what an earlier run had left was done. */
  readonly switched: boolean;
  readonly resealed: number;
  /** Where the replaced secret now is, if it was in a file. */
  readonly retiredFile: string | null;
}

/** The lock lasts as long as the connection's transaction. */
async function takeTurn(keeper: Client): Promise<void> {
  await beginLongTransaction(keeper, "writing");
  const { rows } = await keeper.query("select pg_try_advisory_xact_lock(hashtextextended('foyer.rotate', 0)) as taken");
  if (!rows[0].taken) throw new StartupError("another foyer rotate-secret is at work on this database");
}

/** A secret that lives in a file is on disk before the database hears of it. */
function prepareNewSecret(config: Config, { current, earlier }: KeyRing): string {
  const { newSecret } = config;
  if (earlier.some(({ secret }) => secret === newSecret) || (newSecret === current && earlier.length === 0))
    throw new StartupError("FOYER_NEW_SECRET has been this installation's secret before; make a new one");
  if (config.secret) {
    if (newSecret) return newSecret;
    throw new StartupError("the secret is in FOYER_SECRET, so set FOYER_NEW_SECRET to the one that is to replace it");
  }
  const files = secretFiles(config);
  if (!newSecret) {
    // One that a crash left is taken up, unless it has had its turn.
    const waiting = secretInFile(files.next);
    if (!earlier.some(({ secret }) => secret === waiting)) return waiting;
    throw new StartupError(`${files.next} has been this installation's secret before; delete it`);
  }
  // After a crash, the file that is written next may be the only one with the secret in force.
  writePrivateFile(files.current, `${current}\n`);
  writePrivateFile(files.next, `${newSecret}\n`);
  return newSecret;
}

/** Running processes learn of the new secret first, so that each can read what another makes a moment sooner. */
async function propose(database: Database, next: string, options: Required<RotationOptions>): Promise<void> {
  await dropProposal(database);
  await noteSecretFact(database, "proposed", fingerprintOf(next));
  await options.waitForProcesses();
  const { objection } = await readStoredSecrets(database);
  if (!objection || options.force) return;
  await dropProposal(database);
  throw new StartupError(
    `${objection} is running without the new secret, so nothing was changed; restart it with FOYER_NEW_SECRET, stop it, or add --force`,
  );
}

/** A copy of the database that was made without `foyer backup` opens only with the secret of its day. */
function retire(config: Config, secret: string): string | null {
  if (config.secret) return null;
  const file = `${secretFiles(config).current}.until-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}`;
  writePrivateFile(file, `${secret}\n`);
  return file;
}

export function rotateSecret(config: Config, given: RotationOptions = {}): Promise<Rotation> {
  const options = { revoke: false, force: false, waitForProcesses: () => pause(3 * SECRET_POLL), ...given };
  return withClosers(async (closers) => {
    const database = await openExistingDatabase(config, closers);
    // Only the newer release knows all that it has encrypted.
    if ((await newerMigrations(database, config)).length > 0)
      throw new StartupError("the database is one release ahead; rotate the secret with that release");
    const keeper = await connectOnce(database.url);
    closers.add(() => keeper.end());
    await takeTurn(keeper);

    let { ring } = await existingVault(database, config);
    const changeRing = async (changes: Partial<KeyRing>): Promise<void> => {
      const changed = { ...ring, next: null, ...changes };
      await storeRing(database, ring, changed);
      ring = changed;
      await options.waitForProcesses();
    };
    const next = prepareNewSecret(config, ring);
    const switched = next !== ring.current;
    let retiredFile: string | null = null;
    if (switched) {
      await propose(database, next, options);
      retiredFile = retire(config, ring.current);
      await changeRing({ current: next, earlier: [...ring.earlier, { secret: ring.current, revoked: false }] });
    }
    // Only after the switch, when no gateway still signs its calls to subgraphs with the old secret.
    if (options.revoke) await changeRing({ earlier: ring.earlier.map(({ secret }) => ({ secret, revoked: true })) });
    const resealed = await resealDatabase(keeper, database, new Vault(ring));

    await dropProposal(database);
    if (!config.secret) renameSync(secretFiles(config).next, secretFiles(config).current);
    return { switched, resealed, retiredFile };
  });
}
