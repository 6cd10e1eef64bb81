// Enforces the shape of the code: what may import what, and whose tables SQL may name.
import { directionProblems } from "./import-rules/directions.mjs";
import { facadeProblems } from "./import-rules/facade.mjs";
import { kernelProblems } from "./import-rules/kernel.mjs";
import { readSources } from "./import-rules/sources.mjs";
import { sqlProblems } from "./import-rules/sql.mjs";

const sources = readSources(process.argv[2] ?? ".");
const problems = [
  ...directionProblems(sources),
  ...kernelProblems(sources),
  ...sqlProblems(sources),
  ...sources.flatMap(({ file, text }) => facadeProblems(file, text)),
];

console.log(problems.join("\n") || "The import rule holds.");
process.exitCode = problems.length > 0 ? 1 : 0;
