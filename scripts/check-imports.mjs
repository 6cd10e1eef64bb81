// Enforces the one-way import rule, and that each subgraph's SQL stays in its own database schema.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { facadeProblems } from "./facade-rule.mjs";

const root = process.argv[2] ?? ".";

/** The other parts that each part may import. */
const MAY_IMPORT = {
  kernel: [],
  subgraphs: ["kernel"],
  gateway: ["kernel"],
  "rest-facade": ["kernel", "schema"],
  dashboard: ["schema"],
};

/** Each subgraph is a part of its own. */
const partOf = (path) =>
  path
    .split("/")
    .slice(0, path.startsWith("subgraphs/") ? 2 : 1)
    .join("/");

function importProblems(file, text) {
  const allowed = [partOf(file), ...MAY_IMPORT[file.split("/")[0]]];
  return ts
    .preProcessFile(text, true, true)
    .importedFiles.map(({ fileName }) => fileName)
    .filter((name) => /^[.#]/.test(name) && !name.endsWith("/port"))
    .map((name) => partOf(name.startsWith("#") ? name.slice(1) : posix.join(posix.dirname(file), name)))
    .filter((part) => !allowed.includes(part))
    .map((part) => `${file}: ${partOf(file)} may not import ${part}`);
}

function sqlProblems(file, text, schemas) {
  if (/^(gateway|rest-facade)\//.test(file)) return /\bsql`/.test(text) ? [`${file}: SQL belongs in a subgraph`] : [];
  return [...text.matchAll(/\b(?:from|join|into|update|references|table) +(\w+)\.\w+/g)]
    .filter(([, schema]) => schemas.includes(schema) && partOf(file) !== `subgraphs/${schema}`)
    .map(([words]) => `${file}: "${words}" touches another subgraph's table`);
}

const list = (folder, options) => (existsSync(`${root}/${folder}`) ? readdirSync(`${root}/${folder}`, options) : []);
const problems = Object.keys(MAY_IMPORT)
  .flatMap((folder) => list(folder, { recursive: true }).map((path) => `${folder}/${path.replaceAll("\\", "/")}`))
  .filter((file) => /\.tsx?$/.test(file) && !file.endsWith(".test.ts"))
  .flatMap((file) => {
    const text = readFileSync(`${root}/${file}`, "utf8");
    return [
      ...importProblems(file, text),
      ...facadeProblems(file, text),
      ...sqlProblems(file, text, list("subgraphs")),
    ];
  });

console.log(problems.join("\n") || "The import rule holds.");
process.exitCode = problems.length > 0 ? 1 : 0;
