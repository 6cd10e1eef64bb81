import { once } from "node:events";
import { Busboy } from "@fastify/busboy";
import { Failure } from "#kernel";

const MOST_PARTS = 100;

/** A route that takes files has room for them, which must not become room for text that is parsed onto the heap. */
export function requireTextWithin(length: number, mostBytes: number): void {
  if (length > mostBytes)
    throw new Failure("too_large", "PAYLOAD_TOO_LARGE", `The body's text is over the limit of ${mostBytes} bytes`);
}

/** A form's fields by name: text as a string, and files as a list of Buffers. `name[]` counts as `name`. */
export async function readFormBody(
  bytes: Buffer,
  contentType: string | undefined,
  mostText: number,
): Promise<Record<string, unknown>> {
  if (bytes.length === 0) return {};
  if (/^application\/x-www-form-urlencoded/i.test(contentType ?? "")) {
    requireTextWithin(bytes.length, mostText);
    return Object.fromEntries(new URLSearchParams(bytes.toString()));
  }
  if (!contentType || !/^multipart\/form-data/i.test(contentType)) {
    throw new Failure(
      "unsupported",
      "UNSUPPORTED_MEDIA_TYPE",
      "Send the body as a form or as JSON, with its Content-Type",
    );
  }
  const fields = new Map<string, unknown>();
  const files = new Map<string, Buffer[][]>();
  let textLength = 0;
  try {
    const parser = new Busboy({ headers: { "content-type": contentType }, limits: { parts: MOST_PARTS } });
    parser.on("field", (name, value) => {
      textLength += value.length;
      if (textLength <= mostText) fields.set(name, value);
    });
    parser.on("partsLimit", () => parser.emit("error", new Error(`it has more than ${MOST_PARTS} parts`)));
    parser.on("file", (field, file) => {
      const name = String(field).replace(/\[\d*\]$/, "");
      const chunks: Buffer[] = [];
      files.set(name, [...(files.get(name) ?? []), chunks]);
      file.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
    });
    const finished = once(parser, "finish");
    parser.on("error", () => {}).end(bytes);
    await finished;
  } catch (error) {
    throw new Failure("invalid", "MALFORMED_BODY", `The multipart body cannot be read: ${(error as Error).message}`);
  }
  requireTextWithin(textLength, mostText);
  // A file that came in one piece is a view of the body, and needs no copy.
  for (const [name, parts] of files)
    fields.set(
      name,
      parts.map((chunks) => (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks))),
    );
  return Object.fromEntries(fields);
}
