import type { IncomingMessage } from "node:http";
import type { Readable, Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { KeyedSemaphore } from "../runtime/semaphore";
import { Failure } from "../values/errors";
import type { Claim } from "./allowance";
import { SMALL_BYTES } from "./capacity";
import { bodyTooLarge } from "./failures";

type Decoder = (bytes: Buffer) => Transform;

/** Some clients leave out the zlib header that `deflate` is meant to have. */
function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}

const DECODERS = new Map<string, Decoder>([
  ["gzip", () => createGunzip()],
  ["x-gzip", () => createGunzip()],
  ["deflate", (bytes) => (hasZlibHeader(bytes) ? createInflate() : createInflateRaw())],
  ["br", () => createBrotliDecompress()],
]);

/** A decoder can take 16 MB, and runs on the few threads that also read files and look up names. */
const decoding = new KeyedSemaphore(2);

function decoderFor(encoding: string): Decoder | null {
  if (encoding === "" || encoding === "identity") return null;
  const decoder = DECODERS.get(encoding);
  if (decoder) return decoder;
  throw new Failure(
    "unsupported",
    "UNSUPPORTED_MEDIA_TYPE",
    "Content-Encoding must be one of gzip, deflate and br, or be left out",
  );
}

/** Copies into one buffer that doubles, because a list of chunks can cost a hundred times their bytes. */
function collect(stream: Readable, limit: number, claim: Claim, fault: string, expected = limit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let bytes: Buffer = Buffer.alloc(0);
    let length = 0;
    const fail = (failure: Failure): void => {
      stream.off("data", append);
      bytes = Buffer.alloc(0);
      reject(failure);
    };
    const append = (chunk: Buffer): void => {
      const needed = length + chunk.length;
      if (needed > bytes.length) {
        const size = Math.max(needed, Math.min(2 * length, expected));
        const refusal = needed > limit ? bodyTooLarge(limit) : size > SMALL_BYTES && claim.resize(size);
        if (refusal) return void fail(refusal);
        bytes = length === 0 ? chunk : Buffer.concat([bytes.subarray(0, length), chunk], size);
      } else chunk.copy(bytes, length);
      length = needed;
    };
    const broken = (): void => fail(new Failure("invalid", "MALFORMED_BODY", fault));
    if (stream.destroyed) return broken();
    stream.on("data", append).on("error", broken);
    stream.once("end", () => {
      // The listeners would keep the bytes for as long as the reply is unread.
      stream.off("data", append).off("error", broken);
      resolve(bytes.subarray(0, length));
    });
  });
}

/**
 * A request's body with its Content-Encoding undone, so signatures and hashes cover what the sender wrote, however it
 * travelled. The limit holds both before and after. `claim` grows with the bytes held, and the caller releases it.
 */
export async function readBody(request: IncomingMessage, limit: number, claim: Claim): Promise<Buffer> {
  const declared = Number(request.headers["content-length"] ?? limit);
  if (declared > limit) throw bodyTooLarge(limit);
  const encoding = request.headers["content-encoding"]?.toLowerCase() ?? "";
  const decoder = declared === 0 ? null : decoderFor(encoding);
  const sent = await collect(request, limit, claim, "The body ended early", declared);
  if (!decoder || sent.length === 0) return sent;

  const withSent: Claim = { ...claim, resize: (bytes) => claim.resize(sent.length + bytes) };
  return decoding.run("", async () => {
    // Otherwise callers who hang up could lengthen the queue without end.
    if (request.socket.destroyed) throw new Failure("invalid", "BAD_REQUEST", "The connection was closed");
    const stream = decoder(sent).end(sent);
    return collect(stream, limit, withSent, `The body is not valid ${encoding}`).finally(() => stream.destroy());
  });
}
