import type { Context } from "../context/context";
import { later, MINUTE } from "../values/clock";
import { gone, notFound } from "../values/errors";

export interface DocumentPart<Request> {
  readonly content: Buffer | string;
  /** What to draw next, for a file that is too long to hold at once. */
  readonly rest?: Request;
}

/** A file that is drawn when it is fetched. A module lists its own under the hook `documents`. */
export interface DocumentKind<Request> {
  /** Links carry it, and no other kind may have it. */
  readonly name: string;
  readonly contentType: string;
  /** The caller is whoever has the link, so the field that makes one must check the rights. */
  draw(ctx: Context, request: Request): Promise<DocumentPart<Request>>;
}

declare module "../context/ports" {
  interface Hooks {
    readonly documents: readonly DocumentKind<unknown>[];
  }
}

export interface DocumentLink {
  readonly url: string;
  readonly grant: string;
  readonly fileName: string;
  readonly contentType: string;
  readonly expiresAt: Date;
}

export interface DrawnPart extends Pick<DocumentLink, "fileName" | "contentType"> {
  readonly content: Buffer;
  readonly nextGrant: string | null;
}

interface GrantTerms {
  readonly kind: string;
  readonly fileName: string;
  readonly request: unknown;
  readonly until: number;
}

const PURPOSE = "document-grant";
const LIFETIME = 15 * MINUTE;

/** The link's bearer can read `request`, so it should hold only ids and dates. */
export function documentLink<Request>(
  ctx: Context,
  { name, contentType }: DocumentKind<Request>,
  fileName: string,
  request: NoInfer<Request>,
): DocumentLink {
  const expiresAt = later(ctx.clock.now(), LIFETIME);
  // The name goes into a header.
  const plainName = fileName.replace(/[^\w.-]/g, "_");
  const terms: GrantTerms = { kind: name, fileName: plainName, request, until: expiresAt.getTime() };
  const text = Buffer.from(JSON.stringify(terms)).toString("base64url");
  const grant = `${text}.${ctx.vault.sign(PURPOSE, text)}`;
  return { url: `${ctx.settings.publicUrl}/documents/${grant}`, grant, fileName: plainName, contentType, expiresAt };
}

function termsOf(ctx: Context, grant: string): GrantTerms {
  const [text = "", ...signature] = grant.split(".");
  if (!ctx.vault.verifies(PURPOSE, text, signature.join("."))) throw notFound("Document");
  const terms: GrantTerms = JSON.parse(Buffer.from(text, "base64url").toString());
  if (terms.until <= ctx.clock.now().getTime()) throw gone("GRANT_EXPIRED", "The link has expired; ask for a new one");
  return terms;
}

/** Each part comes with a fresh grant for the next, so a long download does not expire on the way. */
export async function drawGranted(ctx: Context, grant: string): Promise<DrawnPart> {
  const { kind: name, fileName, request } = termsOf(ctx, grant);
  const kinds = ctx.hooks("documents").flat();
  const [kind, namesake] = kinds.filter((each) => each.name === name);
  if (namesake) throw new Error(`Two kinds of document are named ${name}`);
  if (!kind) throw notFound("Document");
  const { content, rest } = await kind.draw(ctx, request);
  return {
    fileName,
    contentType: kind.contentType,
    content: typeof content === "string" ? Buffer.from(content) : content,
    nextGrant: rest === undefined ? null : documentLink(ctx, kind, fileName, rest).grant,
  };
}
