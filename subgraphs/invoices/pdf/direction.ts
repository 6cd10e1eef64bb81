import { type Run, runsOf } from "./fonts";

export type Direction = "ltr" | "rtl";

interface Levels {
  readonly levels: Uint8Array;
  readonly paragraphs: readonly { readonly level: number }[];
}

/** What is used of bidi-js, which implements Unicode's bidirectional algorithm. */
interface Bidi {
  getEmbeddingLevels(text: string, direction?: Direction): Levels;
  getReorderedIndices(text: string, levels: Levels): number[];
  getMirroredCharacter(character: string): string | null;
}

let loaded: Bidi | undefined;

function bidi(): Bidi {
  loaded ??= require("bidi-js")() as Bidi;
  return loaded;
}

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}]/u;
const letters = new Intl.Segmenter("en", { granularity: "grapheme" });

/** Without what cannot be seen, such as an override that would turn the text after a name round. Joiners shape letters. */
export function visibleText(text: string): string {
  return text.replace(/(?!\p{Join_Control})\p{Default_Ignorable_Code_Point}/gu, "");
}

/** That of its first letter. */
export function directionOf(paragraph: string): Direction {
  if (!RIGHT_TO_LEFT.test(paragraph)) return "ltr";
  return bidi().getEmbeddingLevels(paragraph).paragraphs[0]?.level === 1 ? "rtl" : "ltr";
}

/** The font turns a run round itself if it is of a right-to-left script, which is wrong for that script's digits. */
function facing({ file, text }: Run, isRightToLeft: boolean): Run {
  const mirrored = isRightToLeft ? [...text].map((each) => bidi().getMirroredCharacter(each) ?? each).join("") : text;
  if (RIGHT_TO_LEFT.test(text) === isRightToLeft) return { file, text: mirrored };
  const reversed = [...letters.segment(mirrored)].map(({ segment }) => segment).reverse();
  return { file, text: reversed.join("") };
}

/** One line's runs, from left to right on the page. */
export function runsInOrder(line: string, direction: Direction): Run[] {
  if (direction === "ltr" && !RIGHT_TO_LEFT.test(line)) return runsOf(line);
  const embedding = bidi().getEmbeddingLevels(line, direction);
  const { levels } = embedding;
  const starts = [...levels.keys()].filter((index) => levels[index] !== levels[index - 1]);
  const placeOf = new Map(
    bidi()
      .getReorderedIndices(line, embedding)
      .map((index, place) => [index, place]),
  );
  return starts
    .map((start, index) => ({ start, text: line.slice(start, starts[index + 1]) }))
    .sort((first, second) => Number(placeOf.get(first.start)) - Number(placeOf.get(second.start)))
    .flatMap(({ start, text }) => {
      const isRightToLeft = Number(levels[start]) % 2 === 1;
      const runs = runsOf(text).map((run) => facing(run, isRightToLeft));
      return isRightToLeft ? runs.reverse() : runs;
    });
}
