const { TestEnvironment } = require("jest-environment-node");

// Loaded libraries see the worker's own variables, not a test's copy. Without this, Apollo's gateway calls out.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

/** Gives transform.js the worker's own `require`, and tests the variables and `Date` that its modules use. */
module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    Object.assign(this.global, { requireInWorker: require, workerEnv: process.env, Date });
  }
};
