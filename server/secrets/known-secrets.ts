import { join } from "node:path";
import { StartupError } from "#kernel";
import { readSecretFile } from "../files/data-folder";
import type { Config } from "../settings/config";

/** Where the secret is kept without FOYER_SECRET, and where its successor waits until a rotation has finished. */
export function secretFiles({ settings: { dataDir } }: Config): { current: string; next: string } {
  return { current: join(dataDir, "secret.key"), next: join(dataDir, "secret.key.new") };
}

/** Every secret that this process was given. The database says which of them is in force. */
export function knownSecrets(config: Config): string[] {
  const { current, next } = secretFiles(config);
  // In this order, so that a rotation that moves one file over the other meanwhile cannot hide the new secret.
  const own = config.secret ? [config.secret] : [readSecretFile(next), readSecretFile(current)];
  return [...own, config.newSecret].filter((secret): secret is string => secret !== null);
}

export function wrongSecret(config: Config): StartupError {
  const file = secretFiles(config).current;
  const source = config.secret ? "FOYER_SECRET" : file;
  return new StartupError(
    config.secret || readSecretFile(file) !== null
      ? `this database was set up with another secret than ${source} holds, or has been rotated to one; put the right one there`
      : `this database was set up with another secret, and ${file} is missing; put it back, or set FOYER_SECRET to it`,
  );
}
