import { createHash, randomUUID } from "node:crypto";
import { AwsClient } from "aws4fetch";
import type { BucketSettings } from "../runtime/settings";

/** `code` is S3's own, such as `SignatureDoesNotMatch`. The rest of its answer can quote the key, and is dropped. */
export class BucketRefusal extends Error {
  constructor(
    method: string,
    readonly status: number,
    readonly code: string,
  ) {
    super(`${method} answered ${status} ${code}`.trim());
  }

  /** A wrong key or secret has other codes. This one is also the answer for a missing file, if the key may not list. */
  get isDenied(): boolean {
    return this.status === 403 && this.code === "AccessDenied";
  }
}

/** Signed requests to an S3-compatible bucket, which all end when the signal does. */
export class Bucket {
  private readonly client: AwsClient;
  private readonly url: string;

  constructor(
    { url, ...credentials }: BucketSettings,
    private readonly signal: AbortSignal,
  ) {
    this.client = new AwsClient({ ...credentials, service: "s3", retries: 2 });
    this.url = url.replace(/\/+$/, "");
  }

  /** Null if the bucket says that it has no such file. */
  async ask(method: string, key: string, body?: Buffer): Promise<Response | null> {
    const response = await this.client.fetch(`${this.url}/${key}`, {
      method,
      body: body && new Uint8Array(body),
      headers: {
        "x-amz-content-sha256": createHash("sha256")
          .update(body ?? "")
          .digest("hex"),
      },
      signal: this.signal,
    });
    if (response.ok) return response;
    const code = /<Code>(\w{1,100})<\/Code>/.exec(await response.text())?.[1] ?? "";
    if (response.status === 404 && method !== "PUT" && code !== "NoSuchBucket") return null;
    throw new BucketRefusal(method, response.status, code);
  }

  /** As `ask`, but a read that is denied means a missing file too, once the key has shown that it may read. */
  async send(method: string, key: string, body?: Buffer): Promise<Response | null> {
    try {
      return await this.ask(method, key, body);
    } catch (error) {
      if (method !== "GET" || !(error instanceof BucketRefusal && error.isDenied)) throw error;
      await this.proveReading();
      return null;
    }
  }

  /** Reads a file that is certain to be there. A key that may read nothing would otherwise make every file vanish. */
  private async proveReading(): Promise<void> {
    const key = `read-check-${randomUUID()}`;
    const step = async (method: string, body?: Buffer): Promise<unknown> => (await this.ask(method, key, body))?.text();
    await step("PUT", Buffer.from("."));
    await step("GET").finally(() => step("DELETE"));
  }
}
