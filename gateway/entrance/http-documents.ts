import { type Context, isRecord } from "#kernel";
import type { TrustedDocuments } from "./trusted-documents";

/** Where a request over HTTP has its parameters: a POST in its body, a GET in its query string. */
export interface HttpParameters {
  readonly body: unknown;
  readonly search: string;
}

function withoutPersistedQuery(extensions: unknown): unknown {
  return isRecord(extensions) ? { ...extensions, persistedQuery: undefined } : extensions;
}

function jsonIn(text: string | null): unknown {
  try {
    return JSON.parse(text ?? "null");
  } catch {
    // Apollo Server explains the fault.
    return null;
  }
}

/** The same request with a registered document's text in place of its id, so that it runs as any other does. */
export function withRegisteredText(
  documents: TrustedDocuments,
  ctx: Context,
  method: string,
  given: HttpParameters,
): HttpParameters {
  const { body, search } = given;
  if (method !== "GET") {
    const query = isRecord(body) && documents.choose(ctx, body);
    return query ? { search, body: { ...body, query, extensions: withoutPersistedQuery(body.extensions) } } : given;
  }
  const parameters = new URLSearchParams(search);
  const extensions = jsonIn(parameters.get("extensions"));
  const choice = { query: parameters.get("query"), documentId: parameters.get("documentId"), extensions };
  const query = documents.choose(ctx, choice);
  if (!query) return given;
  parameters.set("query", query);
  if (extensions) parameters.set("extensions", JSON.stringify(withoutPersistedQuery(extensions)));
  return { body, search: `?${parameters}` };
}
