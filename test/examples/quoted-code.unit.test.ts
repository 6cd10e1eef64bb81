import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const read = (path) => readFileSync(path, "utf8");
const withoutSpaces = (text) => text.replace(/\s/g, "");

test("the code in docs/extending.md is the example's own, and so compiles", () => {
  const folder = join(__dirname, "../../examples/bicycle-hire/src");
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const source = withoutSpaces(files.map((file) => read(join(folder, file))).join(""));
  const page = read(join(__dirname, "../../docs/extending.md"));
  const quoted = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  expect(quoted).not.toEqual([]);
  expect(quoted.filter((code) => !source.includes(withoutSpaces(code)))).toEqual([]);
});
