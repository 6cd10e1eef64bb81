const { AsyncLocalStorage } = require("node:async_hooks");
const { appendFileSync } = require("node:fs");
const { isBuiltin } = require("node:module");
const { join } = require("node:path");
const { TestEnvironment } = require("jest-environment-node");
const { isProduct, loadProduct, useJestCompiler, withSourceLines } = require("./product");
const { recordTo } = require("./row-types/record");

// Loaded libraries see the worker's own variables, not a test's copy. Without this, Apollo's gateway calls out.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

/**
 * Jest would load the product and its libraries afresh for every test file, which takes longer than most tests.
 * So only tests' TypeScript runs in its sandbox, and the worker loads all else once.
 */
function sharingRequire(inSandbox) {
  return Object.assign((name) => {
    if (isBuiltin(name)) return inSandbox(name);
    const path = inSandbox.resolve(name);
    if (isProduct(path)) return loadProduct(path);
    return path.endsWith(".ts") ? inSandbox(name) : require(path);
  }, inSandbox);
}

// Jest leaves a store switched on for each test file, and Node 20 copies every such store into every new promise.
const stores = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  stores.add(this);
  return run.apply(this, args);
};

/** The product's counters under --coverage. They outlive a suite, and jest adds up what each suite reports. */
globalThis.__coverage__ ??= {};

function resetCoverage() {
  for (const { s: statements, f: functions, b: branches } of Object.values(globalThis.__coverage__))
    for (const counts of [statements, functions, ...Object.values(branches)])
      for (const key of Object.keys(counts)) counts[key] = 0;
}

module.exports = class extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    this.config = config;
    const isApiSuite = !context.testPath.endsWith(".system.test.ts");
    const testTopology = isApiSuite ? config.projectConfig.testEnvironmentOptions.topology : "single";
    // For global-teardown.js, which expects every route to have been served in each of these.
    if (isApiSuite) appendFileSync(join(process.env.TEST_FOLDER, "topologies-run"), `${testTopology}\n`);
    recordTo(isApiSuite && testTopology === "single" ? join(process.env.TEST_FOLDER, "row-types") : null);
    const { __coverage__ } = globalThis;
    Object.assign(this.global, { sharingRequire, testTopology, workerEnv: process.env, Date, __coverage__ });
  }

  async setup() {
    await super.setup();
    await useJestCompiler(this.config.globalConfig, this.config.projectConfig);
  }

  handleTestEvent({ name }) {
    if (name !== "setup") return;
    // Jest has just put its own formatter in place, as it does for each suite.
    const format = Error.prepareStackTrace;
    Error.prepareStackTrace = (error, frames) => withSourceLines(format(error, frames));
  }

  async teardown() {
    await super.teardown();
    for (const store of stores) store.disable();
    stores.clear();
    resetCoverage();
  }
};
