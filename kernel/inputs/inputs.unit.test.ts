import { IANAZone } from "luxon";
import { line, parseInput, prose, timeZone } from "./inputs";

test("text that would be slow to normalise is refused once, by name", () => {
  const piled = (pairs) => `a${"\u0301\u0316".repeat(pairs)}`;
  expect(() => parseInput(line(200), piled(500_000), "name")).toThrow(/^name: must be at most 200 characters$/);
  expect(() => parseInput(prose(10_000), piled(4000), "text")).toThrow(/^text: must have at most 100 combining marks/);
});

test("text is measured after it is composed", () => {
  expect(parseInput(line(200), "한".repeat(200).normalize("NFD"))).toBe("한".repeat(200));
});

test("a zone's many spellings do not stay in Luxon's cache", () => {
  const spelling = (bits) =>
    [..."americanewyork"]
      .map((letter, index) => (bits & (1 << index) ? letter.toUpperCase() : letter))
      .join("")
      .replace(/^(.{7})(.{3})/, "$1/$2_");
  const first = IANAZone.create(parseInput(timeZone, spelling(0)));
  for (let bits = 1; bits <= 1000; bits++) parseInput(timeZone, spelling(bits));
  expect(IANAZone.create(spelling(0))).not.toBe(first);
});
