import { randomUUID } from "node:crypto";
import { mkdir, open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import type { Context } from "../context/context";
import { bucketStore } from "./bucket-store";

export interface OpenBlob {
  /** Must be read to its end or destroyed. */
  readonly stream: Readable;
  readonly length: number | null;
}

/** Keeps files by key. Keys are Foyer's own, never a caller's text. */
export interface BlobStore {
  put(key: string, bytes: Buffer): Promise<void>;
  get(key: string): Promise<Buffer | null>;
  /** For sending a file on, so that a slow reader holds only a little of it in memory. */
  open(key: string): Promise<OpenBlob | null>;
  /** Safe to repeat. */
  delete(key: string): Promise<void>;
}

function nullIfMissing(error: NodeJS.ErrnoException): null {
  if (error.code === "ENOENT") return null;
  throw error;
}

function folderStore(folder: string): BlobStore {
  return {
    async put(key, bytes) {
      const path = join(folder, key);
      // Renamed into place, so that a reader never sees half a file.
      const draft = `${path}.${randomUUID()}`;
      await mkdir(dirname(path), { recursive: true });
      await writeFile(draft, bytes, { mode: 0o600 });
      await rename(draft, path);
    },
    get: (key) => readFile(join(folder, key)).catch(nullIfMissing),
    async open(key) {
      const path = join(folder, key);
      const found = await stat(path).catch(nullIfMissing);
      const file = found && (await open(path).catch(nullIfMissing));
      return file && { stream: file.createReadStream(), length: found.size };
    },
    delete: (key) => rm(join(folder, key), { force: true }),
  };
}

export function blobsOf(ctx: Context): BlobStore {
  const { bucket, dataDir } = ctx.settings;
  return bucket ? bucketStore(ctx, bucket) : folderStore(join(dataDir, "blobs"));
}
