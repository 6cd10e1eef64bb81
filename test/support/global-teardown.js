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

/** A whole run fails if any route never gave a test a successful reply, in each topology that it covers. */
module.exports = async ({ testPathPatterns, testNamePattern, onlyChanged, onlyFailures, shard }) => {
  const partial = testPathPatterns.patterns.length > 0 || testNamePattern || onlyChanged || onlyFailures || shard;
  const untested = partial ? [] : untestedRoutes();
  await globalThis.testPostgres.stop();
  rmSync(process.env.TEST_FOLDER, { recursive: true, force: true });
  if (untested.length > 0) throw new Error(`No test got a successful reply from:\n${untested.join("\n")}`);
};
