import { inflateSync } from "node:zlib";

/** The text that a PDFKit document draws, read back through each font's own map to Unicode. */
export function textOfPdf(bytes) {
  const objects = new Map(
    [...bytes.toString("latin1").matchAll(/(\d+) 0 obj\n(.*?)\nendobj/gs)].map(([, id, body]) => [id, body]),
  );
  const linked = (body, name) => objects.get(body.match(`/${name} (\\d+) 0 R`)[1]);
  const streamOf = (body) => inflateSync(Buffer.from(body.match(/stream\n(.*)\nendstream/s)[1], "latin1")).toString();
  const glyphsOf = (font) =>
    [...streamOf(linked(font, "ToUnicode")).matchAll(/\[(.*?)\]/gs)].flatMap(([, range]) =>
      [...range.matchAll(/<(.*?)>/g)].map(([, hex]) =>
        Buffer.from(hex.replaceAll(" ", ""), "hex").swap16().toString("utf16le"),
      ),
    );
  let text = "";
  for (const page of [...objects.values()].filter((body) => body.includes("/Type /Page\n"))) {
    let glyphs;
    for (const [, font, hex] of streamOf(linked(page, "Contents")).matchAll(/\/(F\d+) [\d.]+ Tf|<([\da-f]+)>/g)) {
      if (font) glyphs = glyphsOf(linked(linked(page, "Resources"), font));
      else text += hex.replace(/.{4}/g, (glyph) => glyphs[Number.parseInt(glyph, 16)]);
    }
  }
  return text;
}
