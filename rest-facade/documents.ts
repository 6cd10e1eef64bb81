import { Readable } from "node:stream";
import { graphql } from "./operation";
import type { RouteRequest } from "./route";

export const ReadDocumentPart = graphql(`query ReadDocumentPart($grant: String!) {
  documentPart(grant: $grant) { fileName contentType contentBase64 nextGrant }
}`);

export const DocumentLinkFields = graphql(`fragment DocumentLinkFields on DocumentLink { grant fileName contentType }`);

interface Named {
  readonly fileName: string;
  readonly contentType: string;
}

/** A browser shows a PDF, and saves anything else. */
export function dispositionOf({ fileName, contentType }: Named): Record<string, string> {
  const way = contentType === "application/pdf" ? "inline" : "attachment";
  return { "content-disposition": `${way}; filename="${fileName}"` };
}

/**
 * The first part is drawn before anything is sent, so that a refusal gets its status. A later failure destroys the
 * stream, which cuts the reply off so that it cannot pass for a whole file.
 */
export async function openDocument(
  run: RouteRequest["run"],
  grant: string,
): Promise<Named & { readonly body: Buffer | Readable }> {
  const { documentPart: first } = await run(ReadDocumentPart, { grant });
  async function* parts(): AsyncGenerator<Buffer> {
    for (let part = first; ; part = (await run(ReadDocumentPart, { grant: part.nextGrant })).documentPart) {
      yield Buffer.from(part.contentBase64, "base64");
      if (part.nextGrant === null) return;
    }
  }
  const body = first.nextGrant
    ? Readable.from(parts(), { objectMode: false })
    : Buffer.from(first.contentBase64, "base64");
  return { fileName: first.fileName, contentType: first.contentType, body };
}

/** For a route that answers with what a link of the graph's leads to. */
export async function presentDocument(
  { grant }: { readonly grant: string },
  { run }: Pick<RouteRequest, "run">,
): Promise<Buffer | Readable> {
  return (await openDocument(run, grant)).body;
}
