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
import { dirname } from "node:path";
import { randomSecret, StartupError } from "#kernel";
import { matchOwner } from "./file-owners";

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
  matchOwner(draft, path);
  return draft;
}

/** Until its folder is flushed, a power cut can take a new name away. Not every system lets a folder be flushed. */
function flushNameOf(path: string): void {
  try {
    const folder = openSync(dirname(path), "r");
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  } catch {
    // The file is in place all the same.
  }
}

/** Readable by its owner alone, and never seen half written. */
export function writePrivateFile(path: string, text: string): void {
  renameSync(writeBeside(path, text), path);
  flushNameOf(path);
}

/** Null if there is no such file. */
export function readSecretFile(path: string): string | null {
  try {
    return readFileSync(path, "utf8").trim();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return null;
    throw new StartupError(`${path} cannot be read (${code}); run Foyer as the user who owns it`);
  }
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
    flushNameOf(path);
  }
  const secret = readSecretFile(path);
  if (!secret) throw new StartupError(`${path} is empty; put back what it held, or delete it if it is new`);
  return secret;
}
