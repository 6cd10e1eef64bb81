import { randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Context } from "../context";
import { bucketStore } from "./bucket-store";

/** Keeps files by key. Keys are Foyer's own, never a caller's text. */
export interface BlobStore {
  put(key: string, bytes: Buffer): Promise<void>;
  get(key: string): Promise<Buffer | null>;
  /** Safe to repeat. */
  delete(key: string): Promise<void>;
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
    get: (key) =>
      readFile(join(folder, key)).catch((error: NodeJS.ErrnoException) =>
        error.code === "ENOENT" ? null : Promise.reject(error),
      ),
    delete: (key) => rm(join(folder, key), { force: true }),
  };
}

export function blobsOf(ctx: Context): BlobStore {
  const { bucket, dataDir } = ctx.settings;
  return bucket ? bucketStore(ctx, bucket) : folderStore(join(dataDir, "blobs"));
}
