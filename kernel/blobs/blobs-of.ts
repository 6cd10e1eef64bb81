import { randomUUID } from "node:crypto";
import { mkdir, open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Context } from "../context/context";
import type { BlobStore } from "./blob-store";
import { bucketStore } from "./bucket-store";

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
