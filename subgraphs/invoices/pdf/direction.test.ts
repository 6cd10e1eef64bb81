import { directionOf, runsInOrder, visibleText } from "./direction";
import { openFont } from "./fonts";

const glyphsOf = (line) =>
  runsInOrder(visibleText(line), directionOf(line)).flatMap(({ file, text }) => openFont(file).layout(text).glyphs);
/** The characters as they stand on the page, from left to right. */
const seen = (line) => String.fromCodePoint(...glyphsOf(line).flatMap(({ codePoints }) => codePoints));
const reversed = (text) => [...text].reverse().join("");

test.each([
  ["a name", "דוד לוי", reversed("דוד לוי")],
  ["a name in a sentence", "For דוד לוי, 2 nights", `For 2 ,${reversed("דוד לוי")} nights`],
  ["a number and brackets", "הרצל 12 (חיפה)", `(${reversed("חיפה")}) 12 ${reversed("הרצל")}`],
  ["Latin within", "חברת Acme Ltd בעמ", `${reversed("בעמ")} Acme Ltd ${reversed("חברת")}`],
  ["Arabic digits, which run from the left", "דוד ١٢٣", `١٢٣ ${reversed("דוד")}`],
  ["an override, which is dropped", "a\u202Ebc", "abc"],
  ["what no font has", "a😀", "a\uFFFD"],
])("%s is put in reading order", (_what, line, expected) => expect(seen(line)).toBe(expected));

test("letters take their joined forms, unless a non-joiner parts them", () => {
  const ids = (line) => glyphsOf(line).map(({ id }) => id);
  expect(ids("مم")).not.toContain(ids("م")[0]);
  expect(ids("م\u200Cم").filter((id) => id === ids("م")[0])).toHaveLength(2);
  expect(ids("क्ष")).toHaveLength(1);
  // This vowel is written before the consonant that it follows.
  expect(ids("कि")[1]).toBe(ids("क")[0]);
});

test.each(["محمد بن عبد الله", "پژمان گلچین", "שָׂרָה כהן", "สมศักดิ์ น้ำผึ้ง", "श्रीकृष्ण द्विवेदी"])(
  "%s has no missing glyph",
  (name) => {
    expect(glyphsOf(name).filter(({ id, codePoints }) => id === 0 || codePoints.includes(0xfffd))).toEqual([]);
  },
);
