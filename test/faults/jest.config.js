const [shared] = require("../../jest.config.js").projects;

// With no global set-up: the suite starts its own PostgreSQL, because it kills it.
module.exports = {
  ...shared,
  rootDir: "../..",
  testMatch: ["<rootDir>/test/faults/*.faults.ts"],
  testTimeout: 300_000,
  verbose: true,
};
