const project = (topology, testMatch) => ({
  displayName: topology,
  testMatch,
  modulePathIgnorePatterns: ["<rootDir>/dist/"],
  testEnvironment: "<rootDir>/test/support/environment.js",
  testEnvironmentOptions: { globalsCleanup: "off", topology },
  transform: { "\\.ts$": "<rootDir>/test/support/transform.js" },
  moduleNameMapper: { "^#kernel(.*)$": "<rootDir>/kernel$1/index.ts", "^#test$": "<rootDir>/test/support/index.ts" },
});

const ALL = ["**/*.test.ts"];

/** TEST_TOPOLOGY chooses one. */
const RUNS = {
  single: [project("single", ALL)],
  split: [project("split", ALL)],
};

module.exports = {
  projects: RUNS[process.env.TEST_TOPOLOGY ?? "single"],
  globalSetup: "./test/support/global-setup.js",
  globalTeardown: "./test/support/global-teardown.js",
  testSequencer: "./test/support/sequencer.js",
  // One more than CI has cores, because some suites mostly wait.
  maxWorkers: 3,
  testTimeout: 120_000,
};
