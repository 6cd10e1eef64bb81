import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { randomSecret, StartupError } from "#kernel";

export function prepareDataFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw new StartupError(
      `FOYER_DATA_DIR ${path} is not a folder that can be written to (${(error as NodeJS.ErrnoException).code})`,
    );
  }
}

function writeBeside(path: string, text: string): string {
  const draft = `${path}.${randomSecret(6)}.part`;
  const file = openSync(draft, "wx", 0o600);
  writeFileSync(file, text);
  fsyncSync(file);
  closeSync(file);
  return draft;
}

/** Readable by its owner alone, and never seen half written. */
export function writePrivateFile(path: string, text: string): void {
  renameSync(writeBeside(path, text), path);
}

/** The secret kept in a file, made on first use. Of two processes that race to make it, one wins. */
export function secretInFile(path: string): string {
  if (!existsSync(path)) {
    const draft = writeBeside(path, `${randomSecret()}\n`);
    try {
      linkSync(draft, path);
    } catch {
      // Either another process won, or the file system has no hard links.
      if (!existsSync(path)) renameSync(draft, path);
    }
    rmSync(draft, { force: true });
  }
  return readFileSync(path, "utf8").trim();
}
