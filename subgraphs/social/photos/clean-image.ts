import type { OutputInfo } from "sharp";
import { Turns } from "#kernel";

/** A phone's "64 megapixels" are a little more than that. */
const MOST_PIXELS = 65_000_000;
/** Other images are decoded a strip at a time. These are held whole, at about 8 bytes a pixel. */
const MOST_PIXELS_HELD_WHOLE = 32_000_000;
const HELD_WHOLE = "a GIF, a WebP, a progressive JPEG or an interlaced PNG";
/** A phone's usual photo is below this, and never waits for a larger one. */
const MANY_PIXELS = 13_000_000;
const LONGEST_SIDE = 4096;

/** The queue of uploads, which lets few through at once, is what bounds this one. */
const largeImages = new Turns({ unit: "large photos", atOnce: 1, waitingPerCaller: Infinity, waiting: Infinity });

/** By their first bytes, so that nothing else, such as an SVG with a script, even reaches a decoder. */
const SIGNATURES = [
  ["jpeg", /^ffd8ff/],
  ["png", /^89504e470d0a1a0a/],
  ["gif", /^474946383[79]61/],
  ["webp", /^52494646.{8}57454250/],
] as const;

export interface CleanImage {
  readonly bytes: Buffer;
  readonly contentType: string;
  readonly width: number;
  readonly height: number;
}

/** Turns a picture upright and encodes it afresh, which drops all metadata. Returns why not, if it cannot. */
export async function cleanImage(given: Buffer): Promise<CleanImage | string> {
  const start = given.subarray(0, 12).toString("hex");
  const [format] = SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  if (!format) return "must be a JPEG, PNG, WebP or GIF image";
  const sharp: typeof import("sharp") = require("sharp");
  // No image is decoded twice, so the cache would only keep their pixels in memory.
  sharp.cache(false);
  try {
    const image = sharp(given, { autoOrient: true, limitInputPixels: MOST_PIXELS, failOn: "error" });
    const { width, height, isProgressive } = await image.metadata();
    const isHeldWhole = isProgressive || format === "gif" || format === "webp";
    if (isHeldWhole && width * height > MOST_PIXELS_HELD_WHOLE)
      return `must have at most ${MOST_PIXELS_HELD_WHOLE} pixels if it is ${HELD_WHOLE}`;
    image.resize(LONGEST_SIDE, LONGEST_SIDE, { fit: "inside", withoutEnlargement: true }).toFormat(format);
    const encode = (): Promise<{ data: Buffer; info: OutputInfo }> => image.toBuffer({ resolveWithObject: true });
    const { data, info } = await (width * height > MANY_PIXELS ? largeImages.run("anyone", encode) : encode());
    return { bytes: data, contentType: `image/${format}`, width: info.width, height: info.height };
  } catch (error) {
    return /pixel limit/.test(String(error)) ? `must have at most ${MOST_PIXELS} pixels` : "is a damaged image";
  }
}
