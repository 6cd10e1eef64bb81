const { existsSync, readFileSync, rmSync } = require("node:fs");
const { join } = require("node:path");
const { ROUTES } = require("./openapi");

function linesOf(name) {
  const log = join(process.env.TEST_FOLDER, name);
  return new Set(existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : []);
}

function untestedRoutes() {
  const served = linesOf("routes-served");
  return [...linesOf("topologies-run")]
    .flatMap((topology) => ROUTES.map(({ method, path }) => `${topology} ${method} ${path}`))
    .filter((route) => !served.has(route));
}

async function wrongRowTypes() {
  const log = join(process.env.TEST_FOLDER, "row-types");
  if (!existsSync(log)) return [];
  const url = process.env.TEST_POSTGRES_URL.replace(/postgres$/, "migrated");
  const { faults, checked, unchecked, statements } = await require("./row-types/check").checkRowTypes(log, url);
  console.log(`Row types: checked ${checked} of ${checked + unchecked.length} calls, on ${statements} statements.`);
  if (unchecked.length > 0) console.log(`No api suite ran: ${unchecked.join(" ")}`);
  return faults;
}

/**
 * A whole run fails if any route never gave a test a successful reply, in each topology that it covers, or if some
 * SQL's rows are not of the type that its caller claims. TEST_ROW_TYPES=on checks the latter after any run.
 */
module.exports = async ({ testPathPatterns, testNamePattern, onlyChanged, onlyFailures, shard }) => {
  const partial = testPathPatterns.patterns.length > 0 || testNamePattern || onlyChanged || onlyFailures || shard;
  const problems = [];
  try {
    const untested = partial ? [] : untestedRoutes();
    if (untested.length > 0) problems.push("No test got a successful reply from:", ...untested);
    const wrong = partial && process.env.TEST_ROW_TYPES !== "on" ? [] : await wrongRowTypes();
    if (wrong.length > 0) problems.push("These calls get other rows than they claim:", ...wrong);
  } finally {
    await globalThis.testPostgres.stop();
    for (const folder of [process.env.TEST_FOLDER, process.env.TEST_INSTALLS_FOLDER])
      rmSync(folder, { recursive: true, force: true });
  }
  if (problems.length > 0) throw new Error(problems.join("\n"));
};
