import { once } from "node:events";
import { Busboy } from "@fastify/busboy";
import { Failure } from "#kernel";

const MOST_PARTS = 100;

/** A form's fields by name: text as a string, and files as a list of Buffers. `name[]` counts as `name`. */
export async function readFormBody(bytes: Buffer, contentType: string | undefined): Promise<Record<string, unknown>> {
  if (bytes.length === 0) return {};
  if (/^application\/x-www-form-urlencoded/i.test(contentType ?? ""))
    return Object.fromEntries(new URLSearchParams(bytes.toString()));
  if (!contentType || !/^multipart\/form-data/i.test(contentType)) {
    throw new Failure(
      "unsupported",
      "UNSUPPORTED_MEDIA_TYPE",
      "Send the body as a form or as JSON, with its Content-Type",
    );
  }
  const fields = new Map<string, unknown>();
  const files = new Map<string, Buffer[][]>();
  try {
    const parser = new Busboy({ headers: { "content-type": contentType }, limits: { parts: MOST_PARTS } });
    parser.on("field", (name, value) => fields.set(name, value));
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
  for (const [name, parts] of files)
    fields.set(
      name,
      parts.map((chunks) => Buffer.concat(chunks)),
    );
  return Object.fromEntries(fields);
}
