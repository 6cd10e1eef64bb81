import { LRUCache } from "lru-cache";

const MEGABYTE = 2 ** 20;
/** What the cache's own bookkeeping takes for an entry, however small. */
const ENTRY_OVERHEAD = 500;
/** No entry takes more than this share, so that a few large ones cannot push out the rest. */
const LARGEST_SHARE = 1 / 8;

/** The most that a string takes in memory. */
export function bytesOf(text: string): number {
  return 2 * text.length;
}

/** A cache that callers can fill, and so is bounded in memory. What is too large for it is not kept. */
export function byteCache<Value extends object | string>(
  megabytes: number,
  sizeOf: (value: Value) => number,
): LRUCache<string, Value> {
  return new LRUCache<string, Value>({
    maxSize: megabytes * MEGABYTE,
    maxEntrySize: megabytes * MEGABYTE * LARGEST_SHARE,
    sizeCalculation: (value, key) => ENTRY_OVERHEAD + bytesOf(key) + sizeOf(value),
  });
}

export interface AsyncCache<Value> {
  get(key: string): Promise<Value | undefined>;
  set(key: string, value: Value): Promise<void>;
  delete(key: string): Promise<boolean>;
}

/** The same cache, as Apollo's packages take one. */
export function forApollo<Value extends object | string>(cache: LRUCache<string, Value>): AsyncCache<Value> {
  return {
    get: async (key) => cache.get(key),
    set: async (key, value) => void cache.set(key, value),
    delete: async (key) => cache.delete(key),
  };
}
