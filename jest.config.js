const project = (topology, testMatch) => ({
  displayName: topology,
  testMatch,
  modulePathIgnorePatterns: ["<rootDir>/dist/"],
  testEnvironment: "<rootDir>/test/support/environment.js",
  testEnvironmentOptions: { globalsCleanup: "off", topology },
  transform: { "\\.ts$": "<rootDir>/test/support/transform.js" },
  moduleNameMapper: { "^#kernel(.*)$": "<rootDir>/kernel$1/index.ts", "^#test$": "<rootDir>/test/support/index.ts" },
});

const suites = (...names) => names.map((name) => `**/${name}.test.ts`);

const ALL = suites("*");
/** Those that work through the API alone. The rest start processes of their own, or look inside one. */
const ROUTE_SUITES = [
  ...suites(
    "{subgraphs,rest-facade}/**/*",
    "gateway/{http,sockets}",
    "test/{journey,itinerary,mixed-checkout,rate-limits}",
  ),
  "!**/queue.test.ts",
];

/** TEST_TOPOLOGY chooses one. */
const RUNS = {
  single: [project("single", ALL)],
  split: [project("split", ROUTE_SUITES)],
  both: [project("single", ALL), project("split", ROUTE_SUITES)],
};

module.exports = {
  projects: RUNS[process.env.TEST_TOPOLOGY ?? "single"],
  globalSetup: "./test/support/global-setup.js",
  globalTeardown: "./test/support/global-teardown.js",
  testSequencer: "./test/support/sequencer.js",
  // One more than CI has cores, because some suites mostly wait.
  maxWorkers: 3,
  // It only ends a hang. The longest test takes three minutes on a slow machine, and suites queue for the demo.
  testTimeout: 900_000,
  // The default half second is short for a worker of a gigabyte on a busy machine. A leak still gets its warning.
  workerGracefulExitTimeout: 5000,
};
