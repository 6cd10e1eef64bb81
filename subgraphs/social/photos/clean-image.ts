const MOST_PIXELS = 64_000_000;
const LONGEST_SIDE = 4096;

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
  try {
    const { data, info } = await sharp(given, { autoOrient: true, limitInputPixels: MOST_PIXELS, failOn: "error" })
      .resize(LONGEST_SIDE, LONGEST_SIDE, { fit: "inside", withoutEnlargement: true })
      .toFormat(format)
      .toBuffer({ resolveWithObject: true });
    return { bytes: data, contentType: `image/${format}`, width: info.width, height: info.height };
  } catch (error) {
    return /pixel limit/.test(String(error)) ? `must have at most ${MOST_PIXELS} pixels` : "is a damaged image";
  }
}
