// Fails if schema/ would break a client written against schema/baseline/. With --accept it renews the baseline.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { buildSchema, findBreakingChanges } from "graphql";
import { openApiBreaks } from "./openapi";

const CHECKS: Record<string, (before: string, after: string) => string[]> = {
  "api.graphql": (before, after) =>
    findBreakingChanges(buildSchema(before), buildSchema(after)).map(({ description }) => description),
  "openapi.json": (before, after) => openApiBreaks(JSON.parse(before), JSON.parse(after)),
};

const { values } = parseArgs({ options: { accept: { type: "boolean", default: false } } });

const problems = Object.entries(CHECKS).flatMap(([name, check]) => {
  const [baseline, current] = [join("schema/baseline", name), join("schema", name)];
  const found = existsSync(baseline)
    ? check(readFileSync(baseline, "utf8"), readFileSync(current, "utf8"))
    : ["there is no baseline"];
  if (values.accept) cpSync(current, baseline);
  return found.map((problem) => `${name}: ${problem}`);
});

for (const problem of problems) console.log(problem);
if (values.accept) console.log("The baseline now matches schema/.");
else if (problems.length === 0) console.log("No breaking change since the baseline.");
else {
  console.log("If these breaks are meant, run: npm run schema:compat -- --accept");
  process.exitCode = 1;
}
