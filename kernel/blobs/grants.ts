import type { Context } from "../context/context";
import { forbidden, gone } from "../values/errors";
import type { OpenBlob } from "./blob-store";
import { blobsOf } from "./blobs-of";

/** The right to write or read one blob for a short while. Its bearer needs no token. */
export interface BlobGrant {
  readonly action: "write" | "read";
  readonly key: string;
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

export function readGranted(ctx: Context, token: string): Promise<OpenBlob | null> {
  return blobsOf(ctx).open(openGrant(ctx, token, "read").key);
}
