import { MIMEType } from "node:util";
import { Failure } from "../values/errors";

const MARKS: Readonly<Record<string, string>> = { fffe: "utf-16le", feff: "utf-16be", efbb: "utf-8" };
const UTF_8 = new TextDecoder("utf-8", { fatal: true });

function unsupported(message: string): Failure {
  return new Failure("unsupported", "UNSUPPORTED_MEDIA_TYPE", message);
}

function malformed(message: string): Failure {
  return new Failure("invalid", "MALFORMED_BODY", message);
}

function declaredCharset(contentType: string | undefined): string {
  if (contentType === "application/json") return "utf-8";
  let type: MIMEType | undefined;
  try {
    type = new MIMEType(contentType ?? "");
  } catch {
    // Reported below, as any other type that is not JSON.
  }
  if (!type || !/^application\/(.+\+)?json$/.test(type.essence)) {
    throw unsupported("Send the body as JSON, with the header Content-Type: application/json");
  }
  return type.params.get("charset") ?? "utf-8";
}

/** A byte-order mark outranks the declared charset. Bytes that fit neither are refused, never guessed. */
export function decodeText(bytes: Buffer, declared = "utf-8"): string {
  const charset = MARKS[bytes.toString("hex", 0, 2)] ?? declared;
  try {
    return (charset === "utf-8" ? UTF_8 : new TextDecoder(charset, { fatal: true })).decode(bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_ENCODING_NOT_SUPPORTED") {
      throw unsupported(`The charset ${charset} is not supported; send UTF-8`);
    }
    throw malformed(`The body is not valid ${charset}; send UTF-8, or name its charset in Content-Type`);
  }
}

/** Scans the text, so that a deeply nested body is refused before anything recurses into it. */
export function nestsDeeperThan(json: string, most: number): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (inString) {
      if (character === "\\") index++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > most) return true;
  }
  return false;
}

const HEAP_BY_BYTE = new Uint8Array(256).fill(2);
for (const [mark, bytes] of Object.entries({ "{": 64, "[": 64, ":": 32, ",": 16 }))
  HEAP_BY_BYTE[mark.charCodeAt(0)] = bytes;

/** About how much of the heap this JSON takes once it is parsed. A list of empty objects takes 25 times its length. */
export function parsedSizeOf(json: Buffer): number {
  let size = 0;
  for (let index = 0; index < json.length; index++) size += HEAP_BY_BYTE[json[index] as number] as number;
  return size;
}

/** The body's JSON value, or undefined if there is no body. */
export function readJsonBody(body: unknown, contentType: string | undefined, mostDepth: number): unknown {
  if (!Buffer.isBuffer(body) || body.length === 0) return undefined;
  const text = decodeText(body, declaredCharset(contentType));
  if (nestsDeeperThan(text, mostDepth)) throw malformed(`The body nests deeper than the limit of ${mostDepth} levels`);
  try {
    return text.trim() === "" ? undefined : JSON.parse(text);
  } catch (error) {
    throw malformed(`The body is not valid JSON: ${(error as Error).message}`);
  }
}
