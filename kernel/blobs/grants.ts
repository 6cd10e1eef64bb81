import type { Context } from "../context/context";
import { Failure, forbidden, gone } from "../values/errors";
import { blobsOf, type OpenBlob } from "./blob-store";

/** The right to write or read one blob for a short while. It lets bytes go round the graph, on the graph's terms. */
export interface BlobGrant {
  readonly action: "write" | "read";
  readonly key: string;
  readonly mostBytes?: number;
  /** Whom it was issued to. */
  readonly userId?: string;
}

export function issueGrant(ctx: Context, grant: BlobGrant, expiresAt: Date): string {
  const terms = Buffer.from(JSON.stringify({ ...grant, until: expiresAt.getTime() })).toString("base64url");
  return `${terms}.${ctx.vault.sign("blob-grant", terms)}`;
}

export function openGrant(ctx: Context, token: string, action: BlobGrant["action"]): BlobGrant {
  const [terms = "", signature = ""] = token.split(".");
  const grant: (BlobGrant & { until: number }) | null = ctx.vault.verifies("blob-grant", terms, signature)
    ? JSON.parse(Buffer.from(terms, "base64url").toString())
    : null;
  if (grant?.action !== action) throw forbidden(`This is not a grant to ${action} a file`);
  if (grant.until <= ctx.clock.now().getTime()) throw gone("GRANT_EXPIRED", "The grant has expired; ask for a new one");
  return grant;
}

export async function writeGranted(ctx: Context, token: string, bytes: Buffer): Promise<void> {
  const { key, mostBytes = 0 } = openGrant(ctx, token, "write");
  if (bytes.length > mostBytes)
    throw new Failure("too_large", "PAYLOAD_TOO_LARGE", `The file is over the limit of ${mostBytes} bytes`);
  await blobsOf(ctx).put(key, bytes);
}

export function readGranted(ctx: Context, token: string): Promise<OpenBlob | null> {
  return blobsOf(ctx).open(openGrant(ctx, token, "read").key);
}
