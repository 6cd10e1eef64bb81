import { closeSync, createReadStream, fsyncSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { create, extract } from "tar";
import { StartupError } from "#kernel";
import { MANIFEST, Manifest } from "./manifest";

/** Packs the folder with its manifest into a file that only its owner can read. */
export async function writeArchive(folder: string, manifest: Manifest, file: string): Promise<void> {
  writeFileSync(join(folder, MANIFEST), JSON.stringify(manifest, null, 2));
  await create({ file, cwd: folder, gzip: true, portable: true, strict: true, mode: 0o600 }, readdirSync(folder));
  const written = openSync(file, "r+");
  fsyncSync(written);
  closeSync(written);
}

export async function readArchive(file: string, folder: string): Promise<Manifest> {
  try {
    // Read to its end first: the checksum comes last, and tar may stop before it.
    await pipeline(
      createReadStream(file),
      createGunzip(),
      new Writable({ write: (_chunk, _encoding, done) => done() }),
    );
    await extract({
      file,
      cwd: folder,
      strict: true,
      preserveOwner: false,
      filter: (_path, entry) => "type" in entry && ["File", "Directory"].includes(entry.type),
    });
    return Manifest.parse(JSON.parse(readFileSync(join(folder, MANIFEST), "utf8")));
  } catch (error) {
    const { code, syscall, path } = error as NodeJS.ErrnoException;
    const isTheMachine = syscall && path !== join(folder, MANIFEST);
    throw new StartupError(
      isTheMachine
        ? `cannot unpack ${file} (${code})`
        : `${file} is damaged, or is not a backup that this Foyer can read`,
    );
  }
}
