import { createHash } from "node:crypto";
import { AwsClient } from "aws4fetch";
import { behindBulkhead } from "../bulkhead";
import { SECOND } from "../clock";
import type { Context } from "../context";
import { unavailable } from "../errors";
import type { BlobStore } from "./blob-store";

export interface BucketSettings {
  /** The bucket's own URL, with its name in the host or in the path. */
  readonly url: string;
  readonly region: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
}

/** Any S3-compatible bucket. It can stay private, because Foyer serves what is in it. */
export function bucketStore(ctx: Context, { url, ...credentials }: BucketSettings): BlobStore {
  const client = new AwsClient({ ...credentials, service: "s3", retries: 2 });
  const exchange = async (method: string, key: string, body?: Buffer): Promise<Buffer | null> => {
    const response = await client.fetch(`${url.replace(/\/+$/, "")}/${key}`, {
      method,
      body: body && new Uint8Array(body),
      headers: {
        "x-amz-content-sha256": createHash("sha256")
          .update(body ?? "")
          .digest("hex"),
      },
      signal: AbortSignal.timeout(30 * SECOND),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    if (response.ok) return bytes;
    if (response.status === 404 && method !== "PUT") return null;
    throw new Error(`${method} answered ${response.status}`);
  };
  const send = async (method: string, key: string, body?: Buffer): Promise<Buffer | null> => {
    try {
      return await behindBulkhead(ctx, "The bucket", () => exchange(method, key, body));
    } catch (err) {
      ctx.services.log.error({ err }, "the bucket could not be used");
      throw unavailable("STORAGE_UNAVAILABLE", "The file store is not answering; try again shortly");
    }
  };
  return {
    put: async (key, bytes) => void (await send("PUT", key, bytes)),
    get: (key) => send("GET", key),
    delete: async (key) => void (await send("DELETE", key)),
  };
}
