import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";

const FOLDERS = ["kernel", "subgraphs", "gateway", "rest-facade", "dashboard", "server", "cli"];

/** Imports that leave nothing in the compiled file. With `import { type A }` some compilers still load the file. */
const TYPES_ONLY = /(?:import|export) type\b[^;]*?from "([^"]+)"|declare module "([^"]+)"/g;

function importsOf(file, text, files) {
  const erased = new Set([...text.matchAll(TYPES_ONLY)].map((match) => match.index + match[0].length));
  return ts.preProcessFile(text, true, true).importedFiles.map(({ fileName: name, pos }) => {
    const isTypes = erased.has(text.indexOf(name, pos) + name.length + 1);
    if (!/^[.#]/.test(name)) return { name, path: null, isTypes };
    const stem = name.startsWith("#") ? name.slice(1) : posix.join(posix.dirname(file), name.replace(/\.js$/, ""));
    const path = [`${stem}.ts`, `${stem}.tsx`, `${stem}/index.ts`].find((candidate) => files.has(candidate)) ?? stem;
    return { name, path, isTypes };
  });
}

/** The product's files without its tests, each with what it imports. A library's `path` is null. */
export function readSources(root) {
  const files = new Set(
    FOLDERS.filter((folder) => existsSync(`${root}/${folder}`))
      .flatMap((folder) =>
        readdirSync(`${root}/${folder}`, { recursive: true }).map((path) => `${folder}/${path.replaceAll("\\", "/")}`),
      )
      .filter((file) => /\.tsx?$/.test(file) && !file.endsWith(".test.ts"))
      .sort(),
  );
  return [...files].map((file) => {
    const text = readFileSync(`${root}/${file}`, "utf8");
    return { file, text, imports: importsOf(file, text, files) };
  });
}

/** Each module under subgraphs/ is a part of its own. */
export function partOf(path) {
  return path
    .split("/")
    .slice(0, path.startsWith("subgraphs/") ? 2 : 1)
    .join("/");
}
