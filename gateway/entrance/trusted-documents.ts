import { type DocumentNode, parse } from "graphql";
import { type Context, Failure, isAnyStaff, isRecord } from "#kernel";
import { byteCache } from "../byte-cache";
import { checkLineCount } from "../documents/read-document";
import { checkDocumentSize, MOST_TOKENS } from "../limits";
import { fingerprintOf } from "./fingerprint";
import { badManifest, type ListedDocument } from "./manifests";

/** The parts of a request that say which document to run, as the caller sent them. */
export interface DocumentChoice {
  readonly query?: unknown;
  readonly documentId?: unknown;
  readonly extensions?: unknown;
}

/** Apollo's and urql's clients know this code and message, and answer them by sending the text. */
export const UNKNOWN_ID = "PERSISTED_QUERY_NOT_FOUND";

/** GraphQL Code Generator puts this before a hash, and Apollo's tools do not. */
function bareId(id: string): string {
  return id.replace(/^sha256:/, "");
}

function idIn({ documentId, extensions }: DocumentChoice): string | null {
  const id = documentId ?? (isRecord(extensions) ? Object(extensions.persistedQuery).sha256Hash : null);
  return typeof id === "string" ? id : null;
}

/** Anyone can get an order's token by starting a checkout, so its holder counts as anonymous. */
function isRestricted({ actor, settings: { trustedDocuments } }: Context): boolean {
  if (trustedDocuments === "off") return false;
  return trustedDocuments === "strict" ? !isAnyStaff(actor) : actor.userId === null && !isAnyStaff(actor);
}

function untrusted({ settings }: Context): Failure {
  const others = settings.trustedDocuments === "strict" ? "Only staff" : "Only callers who are signed in";
  return new Failure("forbidden", "UNTRUSTED_DOCUMENT", `This operation is not registered. ${others} may run others`);
}

function syntaxOf(text: string): DocumentNode {
  checkLineCount(text);
  const syntax = parse(text, { maxTokens: MOST_TOKENS, noLocation: true });
  checkDocumentSize(syntax);
  return syntax;
}

/** The operations that apps have registered. */
export class TrustedDocuments {
  private readonly byId = new Map<string, ListedDocument>();
  private readonly byFingerprint = new Map<string, string>();
  private readonly texts = new Set<string>();
  /** Other spellings that callers have sent. The registered text that each leads to is held anyway. */
  private readonly spellings = byteCache<string>(4, () => 0);

  /** `validate` throws for a document that the graph cannot run. */
  add(documents: readonly ListedDocument[], validate: (text: string) => void): void {
    for (const document of documents) {
      const { id, text, file } = document;
      try {
        validate(text);
      } catch (error) {
        throw badManifest(file, `the document ${id} cannot run: ${(error as Error).message}`);
      }
      const fingerprint = fingerprintOf(syntaxOf(text));
      const earlier = this.byId.get(bareId(id));
      if (earlier && fingerprintOf(syntaxOf(earlier.text)) !== fingerprint)
        throw badManifest(file, `the id ${id} already names another document, in ${earlier.file}`);
      this.byId.set(bareId(id), document);
      this.byFingerprint.set(fingerprint, text);
      this.texts.add(text);
    }
  }

  /**
   * The registered text to run for a request, or null to take the request as it is. A restricted caller's own text is
   * never validated, planned or kept as an automatic persisted query.
   */
  choose(ctx: Context, choice: DocumentChoice): string | null {
    const id = idIn(choice);
    const listed = id === null ? undefined : this.byId.get(bareId(id));
    if (listed) return listed.text;
    const { query } = choice;
    if (typeof query === "string" && query !== "") return isRestricted(ctx) ? this.registeredForm(ctx, query) : null;
    if (id !== null && (choice.documentId != null || isRestricted(ctx)))
      throw new Failure("not_found", UNKNOWN_ID, "PersistedQueryNotFound");
    return null;
  }

  /** Throws if the caller may not run the text, however it arrived. */
  check(ctx: Context, text: string): void {
    if (isRestricted(ctx) && !this.texts.has(text)) throw untrusted(ctx);
  }

  private registeredForm(ctx: Context, text: string): string {
    if (this.texts.has(text)) return text;
    const registered = this.spellings.get(text) ?? this.lookUp(text);
    if (!registered) throw untrusted(ctx);
    return registered;
  }

  private lookUp(text: string): string | undefined {
    try {
      const registered = this.byFingerprint.get(fingerprintOf(syntaxOf(text)));
      if (registered) this.spellings.set(text, registered);
      return registered;
    } catch {
      // What is malformed or over a limit cannot have been registered.
      return undefined;
    }
  }
}
