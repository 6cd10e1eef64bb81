import { Readable } from "node:stream";
import type { ReadableStream } from "node:stream/web";
import { behindBulkhead } from "../context/bulkhead";
import type { Context } from "../context/context";
import type { BucketSettings } from "../runtime/settings";
import { SECOND } from "../values/clock";
import { unavailable } from "../values/errors";
import type { BlobStore, OpenBlob } from "./blob-store";
import { Bucket } from "./bucket";

async function bytesOf(response: Response): Promise<Buffer> {
  return Buffer.from(await response.arrayBuffer());
}

async function streamOf({ body, headers }: Response): Promise<OpenBlob> {
  // `fetch` undoes an encoding, and the length is then no longer the stream's.
  const length = headers.has("content-encoding") ? null : Number(headers.get("content-length")) || null;
  return { stream: Readable.fromWeb(body as ReadableStream), length };
}

/** Any S3-compatible bucket. It can stay private, because Foyer serves what is in it. */
export function bucketStore(ctx: Context, settings: BucketSettings): BlobStore {
  /** The time limit ends when `read` does, so a stream can outlast it. */
  const send = async <Result>(
    method: string,
    key: string,
    read: (response: Response) => Promise<Result>,
    body?: Buffer,
  ): Promise<Result | null> => {
    const giveUp = new AbortController();
    const timer = setTimeout(() => giveUp.abort(), 30 * SECOND);
    const exchange = async (): Promise<Result | null> => {
      const response = await new Bucket(settings, giveUp.signal).send(method, key, body);
      return response && read(response);
    };
    try {
      return await behindBulkhead(ctx, "The bucket", exchange);
    } catch (err) {
      // The bulkhead may have given up on a call that is still under way, whose stream nobody would read.
      giveUp.abort();
      ctx.services.log.error({ err }, "the bucket could not be used");
      throw unavailable("STORAGE_UNAVAILABLE", "The file store is not answering; try again shortly");
    } finally {
      clearTimeout(timer);
    }
  };
  return {
    put: async (key, bytes) => void (await send("PUT", key, bytesOf, bytes)),
    get: (key) => send("GET", key, bytesOf),
    open: (key) => send("GET", key, streamOf),
    delete: async (key) => void (await send("DELETE", key, bytesOf)),
  };
}
