interface Font {
  hasGlyphForCodePoint(codePoint: number): boolean;
}

/** In the order they are tried. Together they draw Latin, Cyrillic, Greek, kana, Hangul and the unified Han block. */
const FILES = [
  ...["latin", "latin-ext", "vietnamese", "cyrillic", "cyrillic-ext", "greek"].map(
    (subset) => `@fontsource/noto-sans/files/noto-sans-${subset}-400-normal.woff`,
  ),
  "@librescore/fonts/SourceHanSansKR.min.woff2",
  "@librescore/fonts/SourceHanSansCN.min.woff2",
];

const opened = new Map<string, Font>();

/** Each font is unpacked once per process, and only when some text needs it. */
export function openFont(file: string): Font {
  const font: Font = opened.get(file) ?? require("fontkit").openSync(require.resolve(file));
  opened.set(file, font);
  return font;
}

export interface Run {
  readonly file: string;
  readonly text: string;
}

/** Splits text into stretches that one font can draw. A character that none has shows as U+FFFD. */
export function runsOf(text: string): Run[] {
  const runs: { file: string; text: string }[] = [];
  for (const character of text.replace(/\p{Default_Ignorable_Code_Point}/gu, "")) {
    const found = FILES.find((candidate) => openFont(candidate).hasGlyphForCodePoint(Number(character.codePointAt(0))));
    const run = found ? { file: found, text: character } : { file: String(FILES[0]), text: "\uFFFD" };
    const last = runs.at(-1);
    if (last?.file === run.file) last.text += run.text;
    else runs.push(run);
  }
  return runs;
}
