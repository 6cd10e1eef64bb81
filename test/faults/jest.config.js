const {
  globalSetup: _setUp,
  globalTeardown: _tearDown,
  workerIdleMemoryLimit: _limit,
  ...shared
} = require("../../jest.config.js");

// The suite starts its own PostgreSQL, because it kills it.
module.exports = {
  ...shared,
  rootDir: "../..",
  testMatch: ["<rootDir>/test/faults/*.faults.ts"],
  testTimeout: 300_000,
  verbose: true,
};
