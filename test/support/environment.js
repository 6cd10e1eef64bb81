const { AsyncLocalStorage } = require("node:async_hooks");
const { existsSync } = require("node:fs");
const { isBuiltin } = require("node:module");
const { join, relative } = require("node:path");
const { TestEnvironment } = require("jest-environment-node");

const ROOT = join(__dirname, "../..");

// Loaded libraries see the worker's own variables, not a test's copy. Without this, Apollo's gateway calls out.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

/**
 * Jest would load the product and its libraries afresh for every test file, which takes longer than most tests.
 * So only tests' TypeScript runs in its sandbox. The worker loads all else once, and the product from dist/.
 */
function sharingRequire(inSandbox) {
  return Object.assign((name) => {
    if (isBuiltin(name)) return inSandbox(name);
    const path = inSandbox.resolve(name);
    if (!path.endsWith(".ts")) return require(path);
    const built = join(ROOT, "dist", relative(ROOT, path).replace(/ts$/, "js"));
    return existsSync(built) ? require(built) : inSandbox(name);
  }, inSandbox);
}

// Jest leaves a store switched on for each test file, and Node 20 copies every such store into every new promise.
const stores = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  stores.add(this);
  return run.apply(this, args);
};

module.exports = class extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    const testTopology = config.projectConfig.testEnvironmentOptions.topology;
    Object.assign(this.global, { sharingRequire, testTopology, workerEnv: process.env, Date });
  }

  async teardown() {
    await super.teardown();
    for (const store of stores) store.disable();
    stores.clear();
  }
};
