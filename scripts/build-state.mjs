// What in dist/ is older than its source. It uses nothing but Node, because it runs on a fresh clone.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
export const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
export const outputOf = (source) => join("dist", source.replace(/ts$/, "js"));

const filesIn = (folder) =>
  changedAt(folder) ? readdirSync(folder, { recursive: true }).map((path) => join(folder, path)) : [];

function sources() {
  return readJson("tsconfig.json")
    .include.flatMap((path) => (path.endsWith(".ts") ? path : filesIn(path)))
    .filter((path) => /(?<!\.test|\.d)\.ts$/.test(path) && !path.includes("node_modules"));
}

export function staleSources() {
  const settingsAt = Math.max(changedAt("tsconfig.json"), changedAt("node_modules/typescript/package.json"));
  return sources().filter((source) => Math.max(changedAt(source), settingsAt) > changedAt(outputOf(source)));
}

/** Compiled files whose source is gone. */
export function orphanedOutputs() {
  const wanted = new Set(sources().map(outputOf));
  return filesIn("dist")
    .filter((path) => /\.js(\.map)?$/.test(path) && !path.startsWith(join("dist", "console")))
    .filter((path) => !wanted.has(path.replace(/\.map$/, "")));
}

export function isConsoleBuilt() {
  return [...filesIn("dashboard"), "package-lock.json"]
    .filter((path) => /(?<!\.test)\.\w+$/.test(path))
    .every((path) => changedAt(path) <= changedAt("dist/console"));
}
