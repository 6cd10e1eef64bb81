import type { Readable } from "node:stream";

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
