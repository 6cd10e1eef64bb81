interface Font {
  hasGlyphForCodePoint(codePoint: number): boolean;
}

interface Face {
  readonly file: string;
  /** The only characters that it is opened for. Such a font shapes its script, and so takes its joiners too. */
  readonly script?: RegExp;
}

const noto = (family: string, subset: string): string =>
  `@fontsource/${family}/files/${family}-${subset}-400-normal.woff`;

const LATIN: Face = { file: noto("noto-sans", "latin") };

/** In the order they are tried. The last two draw kana, Hangul and the unified Han block. */
const FACES: readonly Face[] = [
  LATIN,
  { file: noto("noto-sans-arabic", "arabic"), script: /[\u0600-\u06ff\p{Script=Arabic}]/u },
  { file: noto("noto-sans-hebrew", "hebrew"), script: /\p{Script=Hebrew}/u },
  { file: noto("noto-sans-thai", "thai"), script: /[\u0e00-\u0e7f]/ },
  { file: noto("noto-sans-devanagari", "devanagari"), script: /[\u0900-\u097f]|\p{Script=Devanagari}/u },
  ...["latin-ext", "vietnamese", "cyrillic", "cyrillic-ext", "greek"].map((subset) => ({
    file: noto("noto-sans", subset),
  })),
  { file: "@librescore/fonts/SourceHanSansKR.min.woff2" },
  { file: "@librescore/fonts/SourceHanSansCN.min.woff2" },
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

const JOINER = /\p{Join_Control}/u;

function faceFor(character: string): Face | undefined {
  const codePoint = Number(character.codePointAt(0));
  return FACES.find(
    ({ file, script }) => (script?.test(character) ?? true) && openFont(file).hasGlyphForCodePoint(codePoint),
  );
}

/** Splits text into stretches that one font can draw. A character that none has shows as U+FFFD. */
export function runsOf(text: string): Run[] {
  const runs: { face: Face; text: string }[] = [];
  for (const character of text) {
    const last = runs.at(-1);
    if (JOINER.test(character)) {
      if (last?.face.script) last.text += character;
      continue;
    }
    const face = faceFor(character);
    const run = face ? { face, text: character } : { face: LATIN, text: "\uFFFD" };
    if (last?.face === run.face) last.text += run.text;
    else runs.push(run);
  }
  return runs.map(({ face, text: own }) => ({ file: face.file, text: own }));
}
